//! From a checked program to a verified table.

mod draft;
mod evaluate;
mod explore;
mod explosion;
mod flatten;
mod flow;
mod guards;
mod liveness;
mod minimise;
mod tidy;
mod value;
mod version1;

use std::path::Path;
use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::files::{Error, Result};
use crate::language::program::{Routine, RoutineKind};
use crate::language::{self, Diagnostic, Program, Source, Span, library};
use crate::lattice::View;
use crate::machine::{Machine, SourceLine, TileNames};
use crate::source_map::{Ancestry, Compiled, Explored, SourceFile, SourceMap};
use crate::stack::with_deep_stack;
use draft::Draft;
use evaluate::Evaluator;
use explore::Exploration;
use explosion::too_large;
use flow::Flow;
pub use version1::to_version_1;

pub const DEFAULT_MAX_STATES: usize = 500_000;

/// All work that is allowed at compile time, in operations: this much, and as much again for each
/// 500,000 states of the limit.
const BASE_WORK: usize = 50_000_000;

/// How to compile.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub max_states: usize,
    /// Expand the calls even if the program does not ask for it.
    pub flat: bool,
    pub minimise: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { max_states: DEFAULT_MAX_STATES, flat: false, minimise: true }
    }
}

/// Why a checked program gets no table.
pub enum Refusal {
    Faulty(Diagnostic),
    /// No one place is to blame, as when there are too many states.
    Whole(Error),
}

impl Refusal {
    fn into_error(self, program: &Program) -> Error {
        match self {
            Self::Faulty(diagnostic) => program.sources.report([diagnostic]),
            Self::Whole(error) => error,
        }
    }
}

type Lowered<T> = std::result::Result<T, Refusal>;

/// Compiles a program whose own modules are in `folder`.
pub fn compile(source: Source, folder: Option<&Path>, settings: Settings) -> Result<Compiled> {
    let work = || {
        let program = language::check(source, folder)?;
        lower(&program, folder, settings).map_err(|refusal| refusal.into_error(&program))
    };
    on_deep_stack(work)
}

/// The value of an expression, in the scope of the program's file that has `main`. `view` gives the view
/// to evaluate it on, from the names and the number of the program's tile types.
pub fn evaluate(
    source: Source,
    folder: Option<&Path>,
    expression: Source,
    view: impl FnOnce(&TileNames, u32) -> Result<View> + Send,
) -> Result<String> {
    on_deep_stack(|| {
        let (program, question) = language::check_with_question(source, folder, expression)?;
        let flows = program.routines.iter().map(|routine| Flow::new(&program, routine)).collect_vec();
        let liveness = liveness::analyse(&flows);
        explore::answer(Evaluator::new(&program, &flows, &liveness, 2 * BASE_WORK), question, view)
    })
}

fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    with_deep_stack(work).map_err(|error| {
        Error::new(format!("cannot start the compiler's thread: {error}; free some memory"))
    })?
}

/// The passes, in order. They need a [deep stack](with_deep_stack).
pub fn lower(program: &Program, folder: Option<&Path>, settings: Settings) -> Lowered<Compiled> {
    let path = &program.sources.file(0).path;
    let flows = program.routines.iter().map(|routine| Flow::new(program, routine)).collect_vec();
    let liveness = liveness::analyse(&flows);
    let work = BASE_WORK.saturating_add(settings.max_states.saturating_mul(BASE_WORK / DEFAULT_MAX_STATES));
    let evaluator = Evaluator::new(program, &flows, &liveness, work);
    let Exploration { draft: mut explored, spans, mut trails, uncalled } =
        explore::explore(evaluator, settings.max_states)?;
    tidy::tidy_with_trails(&mut explored.automaton, &mut trails);
    let mut ancestry = Ancestry::new(explored.automaton.states.len());
    let mut machine = verify(finish(explored.clone(), settings, &mut ancestry), &spans)?;
    if settings.flat || program.header.flat {
        machine = flatten_with_ancestry(path, &machine, settings, &mut ancestry).map_err(Refusal::Whole)?;
    }

    let verified = move || {
        // Its lines keep their ids, since the trails name them.
        tidy::number_states(&mut explored.automaton);
        Some((explored.verify_with_trails(&mut trails).ok()?, trails))
    };
    let explored = Some(Explored { automaton: LazyLock::new(Box::new(verified)), ancestry });
    let files = program.sources.files().iter().map(|source| SourceFile {
        name: source.file_name(),
        path: folder
            .filter(|_| !library::holds(source) || source.path.is_file())
            .map(|_| source.path.clone()),
        text: source.text.clone(),
    });
    let functions = program.routines.iter().filter(|routine| routine.kind == RoutineKind::Function);
    let functions = functions.map(Routine::full_name).collect();
    let (names, warnings) = (program.names.clone(), program.sources.warn(&program.warnings));
    Ok(Compiled::new(
        machine,
        SourceMap { files: files.collect(), names, warnings, uncalled, functions, explored },
    ))
}

/// Expands a linked machine, which came from `path`, into one table.
pub fn flatten(path: &Path, linked: &Machine, settings: Settings) -> Result<Machine> {
    flatten_with_ancestry(path, linked, settings, &mut Ancestry::default())
}

fn flatten_with_ancestry(
    path: &Path,
    linked: &Machine,
    settings: Settings,
    ancestry: &mut Ancestry,
) -> Result<Machine> {
    let states = linked.flat_states_within_limit();
    let worth_a_try = (settings.max_states as u128 * MAX_SHARING).into();
    let may_fit = states.as_ref().is_none_or(|states| *states <= worth_a_try);
    let Some(flat) = may_fit.then(|| flatten::flatten(linked, settings.max_states, ancestry)).flatten()
    else {
        let excess = states.map_or("more states".into(), |states| format!("{states} states, more"));
        let problem = format!("flat, it has {excess} than the limit of {}", settings.max_states);
        return Err(too_large(path, problem, linked, "keep it linked, or raise `--max-states`"));
    };
    let mut draft = Draft::with_classes_of(linked, flat)
        .map_err(|_| Error::in_file(path, "its tests are too intricate to flatten; keep it linked"))?;
    tidy::tidy(&mut draft.automaton);
    finish(draft, settings, ancestry).verify(None).map_err(|fault| Error::in_file(path, fault))
}

/// Flattening shares call chains, so it is worth a try up to this many times the state limit.
const MAX_SHARING: u128 = 1_000;

/// The draft must be tidy.
fn finish(mut draft: Draft, settings: Settings, ancestry: &mut Ancestry) -> Draft {
    if settings.minimise {
        minimise::minimise(&mut draft, ancestry);
    }
    tidy::tidy_lines(&mut draft.automaton);
    tidy::number_states(&mut draft.automaton);
    draft
}

/// A loop that only some views keep spinning shows as a cycle in the table, which the verifier finds.
fn verify(draft: Draft, spans: &FxHashMap<SourceLine, Span>) -> Lowered<Machine> {
    let line_spans = draft.automaton.lines.iter().map(|line| spans[line]).collect_vec();
    let states = draft.automaton.states.iter();
    let places =
        states.map(|state| state.origin.lines.last().map(|line| line_spans[line.index()])).collect_vec();
    draft.verify(None).map_err(|fault| {
        let Some((states, view)) = &fault.cycle else {
            let span = fault.state.and_then(|state| places[state.index()]).unwrap_or_default();
            let problem = format!("the table cannot be verified: {fault}");
            return Refusal::Faulty(Diagnostic::new(span, problem, "simplify this part of the program"));
        };
        let cycle = states.iter().filter_map(|state| places[state.index()]).sorted().dedup().collect_vec();
        let mut diagnostic = explore::spinning(cycle[0]);
        diagnostic.problem += &format!(", for example on the view `{view}`");
        diagnostic.notes = cycle[1..].iter().take(6).map(|&span| (span, "it passes here".into())).collect();
        Refusal::Faulty(diagnostic)
    })
}

/// Hands out names, with ` #2`, ` #3` and so on behind those that are wanted again.
#[derive(Default)]
struct Distinct(FxHashMap<String, usize>);

impl Distinct {
    fn claim(&mut self, wanted: String) -> String {
        let uses = self.0.entry(wanted.clone()).or_default();
        *uses += 1;
        match *uses {
            1 => wanted,
            repeat => self.claim(format!("{wanted} #{repeat}")),
        }
    }
}

#[cfg(test)]
mod tests;
