//! What the program does within one rule of the explored automaton.
//!
//! A rule of `while is_tiled(N) { move N; n += 1 }` has this *trail*: the condition is true, the agent
//! moves, and `n` becomes 2. The trail ends at the next look, which is the rule's target.

use std::sync::OnceLock;

use serde::Serialize;

use crate::machine::{LineId, StateId};

/// The trails of all rules. Events name sites, values and other trails by their positions here.
#[derive(Default)]
pub struct Trails {
    /// Each distinct trail once, since many rules have the same trail.
    pub all: Vec<Trail>,
    /// Sequences of events that many trails share, and that [`Recorded::Run`] points into. `None` stands in
    /// place of an edge that the flowchart lacks.
    pub runs: Vec<Option<Event>>,
    pub sites: Vec<Site>,
    /// The values that events name, each as it is printed.
    pub values: Vec<String>,
    /// The trail of what the program does before it comes to its first state.
    pub opening: u32,
    /// By state of the explored automaton.
    pub states: Vec<StateTrails>,
}

/// A trail as it was recorded, and its events once something has asked for them.
pub struct Trail {
    recorded: Vec<Recorded>,
    events: OnceLock<Vec<Event>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Recorded {
    Event(Event),
    /// The events from `start` to `end` in [`Trails::runs`]. The k-th branch of an `else if` is reached by
    /// way of k conditions that fail, so writing out the trails of all branches would take quadratic time.
    Run {
        start: u32,
        end: u32,
    },
}

impl From<Vec<Recorded>> for Trail {
    fn from(recorded: Vec<Recorded>) -> Self {
        Self { recorded, events: OnceLock::new() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct StateTrails {
    /// The trail of each rule, or of each exit by which a call resumes.
    pub trails: Vec<u32>,
    /// The sites of the calls that the state is within, outermost first: its own call, or those that were
    /// expanded around it. The callers of its table are not among them.
    pub calls: Vec<u32>,
}

/// A statement or a call in the source. The head of a compound statement counts as one statement.
#[derive(Clone, Debug)]
pub struct Site {
    pub line: LineId,
    pub text: String,
    pub kind: SiteKind,
    /// The box that holds the site, as a position in the flowchart's statements. The end of a procedure has
    /// none, and neither has a site in a procedure that is never called.
    pub flowchart_box: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum SiteKind {
    /// The head of `if`, `while`, `match` or `repeat`.
    Condition,
    /// The head of `for`.
    Iteration {
        variable: String,
    },
    Assertion,
    Assignment {
        variable: String,
        /// For a variable of a module, which outlives the procedure: its number among all such variables.
        #[serde(skip)]
        global: Option<usize>,
    },
    /// A statement that only calls.
    CallStatement,
    /// An action. `halt` and the end of `main` count as actions too.
    Action,
    Return,
    /// `break`, `continue` or `enter`.
    Jump,
    /// The end of a procedure other than `main`.
    End,
    /// A call of a procedure within a statement.
    Call {
        /// The site of that statement.
        #[serde(skip)]
        statement: u32,
        /// Whether its result is the value of the statement, as in `if f()` or `x = f()`.
        #[serde(skip)]
        is_whole: bool,
    },
}

/// One thing that the program does. The first field is the position of a site, except in [`Event::Edge`]
/// and [`Event::Omission`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// The program takes the edge at this position of the flowchart.
    Edge(u32),
    /// A statement is complete, with the outcome of its condition or the value that it assigned.
    Done(u32, Option<u32>),
    /// A procedure is called. The second field is the trail up to its first state, or to its end.
    Call(u32, u32),
    /// A procedure ends, perhaps with a result.
    Return(u32, Option<u32>),
    /// An action. A trail has at most one, except that a `halt` may follow it.
    Action(u32),
    /// The assertion on this line fails, within the statement or in a function that it uses.
    Failure(u32, LineId),
    /// The trail has grown too long. From here on it leaves out what happens at a site a second time.
    Omission,
}

impl Trails {
    pub fn events(&self, trail: u32) -> &[Event] {
        let Trail { recorded, events } = &self.all[trail as usize];
        events.get_or_init(|| {
            let mut events = Vec::with_capacity(recorded.len());
            for &part in recorded {
                match part {
                    Recorded::Event(event) => events.push(event),
                    Recorded::Run { start, end } => {
                        events.extend(self.runs[start as usize..end as usize].iter().flatten())
                    }
                }
            }
            events
        })
    }

    pub fn site(&self, site: u32) -> &Site {
        &self.sites[site as usize]
    }

    /// The events of a state's rule, or resumed exit, in two parts: up to and including its action, and
    /// after the action.
    pub fn split(&self, state: StateId, position: usize) -> (&[Event], &[Event]) {
        let events = self.events(self.states[state.index()].trails[position]);
        let action = events.iter().position(|event| matches!(event, Event::Action(_)));
        events.split_at(action.map_or(events.len(), |action| action + 1))
    }

    /// These events and those within their calls, in no particular order. The trail of a call is
    /// passed once, however often it recurs.
    pub fn with_nested<'t>(&'t self, events: &'t [Event]) -> impl Iterator<Item = Event> {
        let (mut pending, mut seen) = (vec![events.iter()], rustc_hash::FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                let Some(&event) = pending.last_mut()?.next() else {
                    pending.pop();
                    continue;
                };
                if let Event::Call(_, trail) = event
                    && seen.insert(trail)
                {
                    pending.push(self.events(trail).iter());
                }
                return Some(event);
            }
        })
    }

    /// The line of the statement of which an event carries out a part. That a call or a procedure has
    /// merely come to its end counts for no line.
    pub fn line(&self, event: Event) -> Option<LineId> {
        let site = match event {
            Event::Done(site, _) | Event::Call(site, _) | Event::Return(site, _) => self.site(site),
            Event::Action(site) => self.site(site),
            Event::Failure(site, _) => return Some(self.site(site).line),
            Event::Edge(_) | Event::Omission => return None,
        };
        match site.kind {
            SiteKind::Call { statement, .. } => Some(self.site(statement).line),
            SiteKind::CallStatement | SiteKind::End => None,
            _ => Some(site.line),
        }
    }

    /// The line of the action of a state's rule, or of the `halt` to which it leads without one.
    pub fn line_of_action(&self, state: StateId, position: usize) -> Option<LineId> {
        // A `Recorded::Run` holds no action, so its events need not be written out here.
        let recorded = &self.all[self.states[state.index()].trails[position] as usize].recorded;
        let action = recorded.iter().find(|part| matches!(part, Recorded::Event(Event::Action(_))));
        let &Recorded::Event(last) = action.or(recorded.last())? else { return None };
        self.line_of_last_action(&[last])
    }

    /// A procedure that halts before it looks has that action within the trail of its call.
    pub fn line_of_last_action(&self, events: &[Event]) -> Option<LineId> {
        match *events.last()? {
            Event::Action(site) => Some(self.site(site).line),
            Event::Call(_, trail) => self.line_of_last_action(self.events(trail)),
            _ => None,
        }
    }
}
