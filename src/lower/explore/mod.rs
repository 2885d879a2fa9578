//! Finds every state that some sequence of views can reach, and its rules.
//!
//! The explorer runs the program without a world. Every variable has a known value, and the view
//! stays unknown: where an instruction looks at it, the explorer goes on once for each value that
//! the look can give. A *state* is an instruction that looks, acts or calls, together with the
//! values of the variables that are still needed after it. Whatever lies between two such
//! instructions is computed here, and leaves no trace in the table.
//!
//! ```text
//! var way = N
//! loop {
//!     if is_object(way) { way = -way } else { move way }
//! }
//! ```
//!
//! From the start, the explorer runs to the `if` with `way = N`, and that is the first state. Its
//! test divides the views in two. Where N is object, the program runs on to the `if` with
//! `way = S`, which is a second state; nothing was done on the way, so that rule has no action. On
//! the other views it comes to `move N`. The rule takes that action on, and then leads to the `if`
//! with `way = N`, which is known. The second state is explored alike, and then none is left. (On a
//! view with object on both sides the two would pass control to and fro. The verifier finds such
//! ε-cycles afterwards.)
//!
//! Each procedure becomes one table, whose states all its callers share. A call explores that
//! table to its end, and then goes on in the caller once for each *exit* that it can reach: a
//! result, with the module-level variables that the procedure may have changed.

mod advance;
mod class_name;
mod classes;
mod data_flow;
mod flowchart;
mod origins;
mod question;
mod statements;
mod trails;

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::DEFAULT_MAX_STATES;
use super::Refusal;
use super::draft::Draft;
use super::evaluate::{Evaluator, Exhausted, Frame, Onward};
use super::explosion::too_large;
use super::value::ValueId;
use crate::language::program::{RoutineId, RoutineKind};
use crate::language::{Diagnostic, Span};
use crate::machine::*;
use crate::source_map::{Event, StateTrails, Trails, Uncalled};
pub use advance::spinning;
use advance::{Pause, Pending, Stop};
use classes::Classes;
use origins::Lines;
pub use question::answer;
use trails::Recorder;

/// The limit on rules is this many times that on states. So many rules would use up the limit on work
/// anyway, at three or four operations each, but counting them refuses the program at once.
const RULES_PER_STATE: usize = 60;

const NARROW: &str = "narrow those variables, let fewer of them be in use at once, move a part that needs \
                      few of them into a `proc` of its own, or raise `--max-states`";

/// A linked automaton, straight from the program. Table `n` is routine `n`.
pub struct Exploration {
    pub draft: Draft,
    /// The first place on each of the automaton's lines that a state stands for.
    pub spans: FxHashMap<SourceLine, Span>,
    pub trails: Trails,
    pub uncalled: Vec<Uncalled>,
}

enum Interruption {
    Faulty(Diagnostic),
    Exhausted(Exhausted),
    StateLimit,
}

impl From<Exhausted> for Interruption {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

type Exploring<T> = Result<T, Interruption>;

struct Explorer<'p> {
    evaluator: Evaluator<'p>,
    max_states: usize,
    states: Vec<State>,
    /// The number of rules of all states that look at the view, including states that are still unexplored.
    rules: usize,
    known: FxHashMap<(RoutineId, usize, Pending, Vec<ValueId>), StateId>,
    /// By routine: the states whose rules are still missing.
    unexplored: Vec<VecDeque<(StateId, Pause)>>,
    /// By routine: the result, then the module-level variables that are handed back.
    exits: Vec<IndexSet<Vec<ValueId>, FxBuildHasher>>,
    /// Where a procedure starts, by the values that it reads, and the trail that leads there.
    entries: FxHashMap<(RoutineId, Vec<ValueId>), (Target, u32)>,
    reachable_exits: FxHashMap<StateId, Vec<ExitId>>,
    classes: Classes,
    answers: IndexSet<String>,
    lines: Lines,
    /// The variables as states show them, by name and value. They are shared, since thousands of states
    /// show the same ones.
    shown_values: FxHashMap<(&'p str, ValueId), Arc<Variable>>,
    /// The place of each call that was made, with a target at which its procedure started.
    calls: FxHashSet<(Span, Target)>,
    recorder: Recorder<'p>,
    /// The instruction in hand, for errors that have no better place.
    current: Span,
}

pub fn explore(evaluator: Evaluator, max_states: usize) -> Result<Exploration, Refusal> {
    let (sources, mut explorer) = (&evaluator.program.sources, Explorer::new(evaluator, max_states));
    match explorer.whole_program() {
        Ok((start, opening)) => Ok(explorer.finish(start, opening)),
        Err(Interruption::StateLimit) => {
            let problem = format!("it has more than {max_states} states");
            let so_far = explorer.finish(StateId(0), 0).draft.automaton;
            Err(Refusal::Whole(too_large(&sources.file(0).path, problem, &so_far, NARROW)))
        }
        Err(Interruption::Faulty(diagnostic)) => Err(Refusal::Faulty(diagnostic)),
        Err(Interruption::Exhausted(how)) => Err(Refusal::Faulty(how.explain(explorer.current))),
    }
}

impl<'p> Explorer<'p> {
    fn new(evaluator: Evaluator<'p>, max_states: usize) -> Self {
        let routines = evaluator.program.routines.len();
        Self {
            recorder: Recorder::new(evaluator.flows),
            evaluator,
            max_states,
            states: Vec::new(),
            rules: 0,
            known: FxHashMap::default(),
            unexplored: (0..routines).map(|_| VecDeque::new()).collect(),
            exits: vec![IndexSet::default(); routines],
            entries: FxHashMap::default(),
            reachable_exits: FxHashMap::default(),
            classes: Classes::new(),
            answers: IndexSet::new(),
            lines: Lines::default(),
            shown_values: FxHashMap::default(),
            calls: FxHashSet::default(),
            current: Span::default(),
        }
    }

    /// Computes the constants, and then the tile types, whose bounds are constants.
    fn prepare(&mut self) -> Exploring<()> {
        for (id, routine) in self.evaluator.program.routines.iter().enumerate() {
            if routine.kind == RoutineKind::Constant {
                self.check_constant(RoutineId(id))?;
            }
        }
        self.evaluator.number_tile_types()?.map_err(Interruption::Faulty)
    }

    /// Gives the first state, and the trail that leads there.
    fn whole_program(&mut self) -> Exploring<(StateId, u32)> {
        let program = self.evaluator.program;
        self.prepare()?;
        let mut frame = Frame::default();
        for (global, &(_, constant)) in program.globals.iter().enumerate() {
            frame[global] = self.evaluator.constant(constant)?;
        }
        let start = match self.settle(program.main, 0, frame)? {
            Target::State(start) => (start, self.recorder.end()),
            // A machine starts in a state, even one that has nothing to do.
            next => {
                let mut state = self.blank_state(program.main, 0);
                state.body =
                    Body::Rules { class: Classes::UNCONDITIONAL, rules: vec![Rule { effect: None, next }] };
                let start = self.add_state(state, Vec::new());
                self.recorder.end_rule(start);
                (start, self.recorder.end())
            }
        };
        self.explore_table(program.main)?;
        Ok(start)
    }

    fn explore_table(&mut self, routine: RoutineId) -> Exploring<()> {
        while let Some((state, pause)) = self.unexplored[routine.0].pop_front() {
            self.current = self.evaluator.flows[routine.0].instructions[pause.at].span;
            self.states[state.index()].body = match pause.pending {
                Pending::Act(effect) => {
                    let rule = self.act(routine, pause, effect)?;
                    self.recorder.end_rule(state);
                    Body::Rules { class: Classes::UNCONDITIONAL, rules: vec![rule] }
                }
                Pending::Test(decision) => self.test(routine, state, pause, decision)?,
                Pending::Call(entry) => self.call(routine, state, pause, entry)?,
            };
        }
        Ok(())
    }

    fn test(
        &mut self,
        routine: RoutineId,
        state: StateId,
        mut pause: Pause,
        decision: Decision,
    ) -> Exploring<Body> {
        let class = self.classes.of(&mut self.evaluator, routine, &mut pause, decision)?;
        let mut rules = Vec::new();
        for &value in self.evaluator.values_of(decision).iter() {
            let mut frame = pause.frame.clone();
            let stop = match self.complete(routine, &mut frame, pause.at, value)? {
                Onward::At(next) => self.run(routine, next, frame)?,
                Onward::Failed(failure) => self.fail(routine, pause.at, failure)?,
            };
            rules.push(self.rule(routine, pause.at, stop)?);
            self.recorder.end_rule(state);
        }
        Ok(Body::Rules { class, rules })
    }

    fn call(&mut self, routine: RoutineId, state: StateId, pause: Pause, entry: StateId) -> Exploring<Body> {
        self.explore_table(RoutineId(self.states[entry.index()].table.index()))?;
        let State { body, origin, .. } = &self.states[entry.index()];
        // A callee that is over after one state is inlined: that saves a call and costs nothing.
        if let Body::Rules { class, rules } = body
            && !body.targets().any(|target| matches!(target, Target::State(_)))
        {
            let (class, mut rules) = (*class, rules.clone());
            let StateTrails { trails, calls } = self.recorder.states[entry.index()].clone();
            self.recorder.states[state.index()].calls.extend(calls);
            self.states[state.index()].origin = origin.within(&self.states[state.index()].origin);
            for (rule, trail) in rules.iter_mut().zip(trails) {
                self.recorder.repeat(trail);
                if let Target::Exit(exit) = rule.next {
                    let stop = self.run_after_call(routine, &pause, exit)?;
                    *rule = match rule.effect {
                        None => self.rule(routine, pause.at, stop)?,
                        effect => Rule { effect, next: self.target(routine, stop)? },
                    };
                }
                self.recorder.end_rule(state);
            }
            return Ok(Body::Rules { class, rules });
        }
        let exits = self.exits_from(entry)?;
        let mut resume = Vec::with_capacity(exits.len());
        self.recorder.states[state.index()].trails.reserve_exact(exits.len());
        for exit in exits {
            let stop = self.run_after_call(routine, &pause, exit)?;
            resume.push((exit, self.target(routine, stop)?));
            self.recorder.end_rule(state);
        }
        Ok(Body::Call { entry, resume })
    }

    /// The exits that a state of a fully explored table can lead to.
    fn exits_from(&mut self, entry: StateId) -> Exploring<Vec<ExitId>> {
        if let Some(exits) = self.reachable_exits.get(&entry) {
            return Ok(exits.clone());
        }
        let all = self.exits[self.states[entry.index()].table.index()].len();
        let (mut exits, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = VecDeque::from([entry]);
        while let Some(state) = pending.pop_front().filter(|_| exits.len() < all) {
            // What an earlier search has found from a state need not be searched again.
            let known = self.reachable_exits.get(&state);
            let onward =
                known.is_none().then(|| self.states[state.index()].body.targets()).into_iter().flatten();
            let targets = known.into_iter().flatten().map(|&exit| Target::Exit(exit)).chain(onward);
            for target in targets.filter(|&target| seen.insert(target)) {
                match target {
                    Target::State(next) => pending.push_back(next),
                    Target::Exit(exit) => exits.push(exit),
                    Target::Halt | Target::Stuck(_) => {}
                }
            }
        }
        self.evaluator.spend(seen.len())?;
        exits.sort();
        self.reachable_exits.insert(entry, exits.clone());
        Ok(exits)
    }

    /// A rule of the state at `from`. It takes on the next action, unless that is another phase's.
    fn rule(&mut self, routine: RoutineId, from: usize, stop: Stop) -> Exploring<Rule> {
        let instructions = &self.evaluator.flows[routine.0].instructions;
        Ok(match stop {
            Stop::Pause(pause @ Pause { at, pending: Pending::Act(effect), .. })
                if instructions[at].phase == instructions[from].phase =>
            {
                self.act(routine, pause, effect)?
            }
            _ => Rule { effect: None, next: self.target(routine, stop)? },
        })
    }

    fn act(&mut self, routine: RoutineId, Pause { at, frame, .. }: Pause, effect: Effect) -> Exploring<Rule> {
        if let Effect::Answer(_) = effect {
            self.halt(routine, at, self.evaluator.flows[routine.0].instructions[at].exit);
            return Ok(Rule { effect: Some(effect), next: Target::Halt });
        }
        self.recorder.record(Event::Action(self.site_of(routine, at)));
        Ok(Rule { effect: Some(effect), next: self.settle(routine, at + 1, frame)? })
    }

    /// Where the table goes on from an instruction.
    fn settle(&mut self, routine: RoutineId, at: usize, frame: Frame) -> Exploring<Target> {
        let stop = self.run(routine, at, frame)?;
        self.target(routine, stop)
    }

    fn target(&mut self, routine: RoutineId, stop: Stop) -> Exploring<Target> {
        let mut pause = match stop {
            Stop::End(target) => return Ok(target),
            Stop::Pause(pause) => pause,
        };
        let liveness = &self.evaluator.liveness[routine.0];
        let key = (routine, pause.at, pause.pending, pause.frame.values_of(&liveness.kept[pause.at]));
        if let Some(&state) = self.known.get(&key) {
            return Ok(Target::State(state));
        }
        if self.states.len() >= self.max_states {
            return Err(Interruption::StateLimit);
        }
        if let Pending::Test(decision) = pause.pending {
            let count = self.evaluator.values_of(decision).len();
            self.expect_rules(count, self.evaluator.flows[routine.0].instructions[pause.at].span)?;
        }
        pause.frame.keep(&liveness.before[pause.at]);
        self.evaluator.spend(pause.frame.len())?;
        let mut state = self.blank_state(routine, pause.at);
        state.origin.set_values(self.variables(routine, &pause));
        let call = matches!(pause.pending, Pending::Call(_)).then(|| self.site_of(routine, pause.at));
        let id = self.add_state(state, Vec::from_iter(call));
        self.known.insert(key, id);
        self.unexplored[routine.0].push_back((id, pause));
        Ok(Target::State(id))
    }

    /// Counts the rules that a new state will have. If that passes the limit, the program is refused before
    /// any of these rules is worked out.
    fn expect_rules(&mut self, count: usize, span: Span) -> Exploring<()> {
        self.rules += count;
        let limit = self.max_states.max(DEFAULT_MAX_STATES).saturating_mul(RULES_PER_STATE);
        if self.rules <= limit {
            return Ok(());
        }
        let problem =
            format!("this has {count} rules in each of its states, which makes more than {limit} in all");
        let remedy = "use fewer tile types, keep only the bits or the field that matter in a variable, \
                      or give `rhombot compile` a higher `--max-states`, which raises this limit too";
        Err(Interruption::Faulty(Diagnostic::new(span, problem, remedy)))
    }

    fn add_state(&mut self, state: State, calls: Vec<u32>) -> StateId {
        self.states.push(state);
        self.recorder.states.push(StateTrails { trails: Vec::new(), calls });
        StateId::new(self.states.len() - 1)
    }

    fn finish(mut self, start: StateId, opening: u32) -> Exploration {
        let program = self.evaluator.program;
        let tables = (0..program.routines.len()).map(|routine| self.table(RoutineId(routine))).collect();
        self.recorder.take_runs();
        let ((flowchart, positions), uncalled) = (self.flowchart(), self.uncalled());
        let trails = self.trails(opening, &positions);
        let Classes { classes, divisions: tests, .. } = self.classes;
        let automaton = Automaton {
            name: program.header.name.clone(),
            about: program.header.about.clone(),
            task: program.header.task,
            requires: program.header.requires,
            tile_types: self.evaluator.tiles.count,
            tile_names: self.evaluator.tiles.names,
            start,
            starts_carrying: program.header.starts_carrying,
            answers: self.answers.into_iter().collect(),
            classes,
            tables,
            states: self.states,
            lines: self.lines.spans.keys().cloned().collect(),
            flowchart,
        };
        // Nearly all decision nodes were only steps on the way to these.
        let (mut decisions, mut copied) = (Decisions::default(), FxHashMap::default());
        let copy = |test| {
            decisions.copy(&self.evaluator.decisions, test, &mut copied).expect("it has fitted before")
        };
        let tests = tests.into_iter().map(copy).collect();
        let draft = Draft { automaton, tests, decisions, compromises: Compromises::default() };
        Exploration { draft, spans: self.lines.spans.into_iter().collect(), trails, uncalled }
    }
}
