//! The certificate of a machine in words. `verify` prints it, and the page sets the same paragraphs.

use std::fmt::{self, Display};

use itertools::Itertools;
use serde::Serialize;

use super::{Certificate, Place, Verdict, Verdicts};
use crate::machine::Machine;
use crate::numbers::grouped;

/// The most places in one list. A table without lines may have one for each state.
const PLACES_SHOWN: usize = 100;

#[derive(Serialize)]
pub struct Wording {
    #[serde(skip)]
    name: String,
    /// What is claimed of the machine, as a sentence without its subject.
    claim: &'static str,
    figures: Vec<(&'static str, String)>,
    paragraphs: Vec<Paragraph>,
}

/// A heading with its rows, or a sentence without any.
#[derive(Serialize)]
pub struct Paragraph {
    heading: String,
    rows: Vec<Row>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Row {
    Term { term: &'static str, count: Option<String>, words: &'static str },
    Place(Place),
    Words { words: String, remark: Option<String> },
}

impl Wording {
    pub fn of(machine: &Machine, verdicts: &Verdicts) -> Self {
        let certificate = Certificate::of(machine);
        let term = |(term, words)| Row::Term { term, count: None, words };
        let proved = Paragraph {
            heading: format!("Proved for every state and all {} views", grouped(&certificate.views)),
            rows: Vec::from(
                [
                    ("deterministic", "no view has two rules"),
                    ("total", "every view has a rule"),
                    ("closed", "every target exists, and every call handles each exit that it can meet"),
                    ("not recursive", "no table can call itself"),
                    ("productive", "rules without an action form no cycle on any view"),
                ]
                .map(term),
            ),
        };
        let count =
            |term, verdict, words| Row::Term { term, count: Some(grouped(verdicts.count(verdict))), words };
        let counts = Paragraph {
            heading: "Rules with an action".into(),
            rows: vec![
                count("proved", Verdict::Proved, "legal in every world"),
                count("illegal", Verdict::Illegal, "on some way to it, every run fails there"),
                count("open", Verdict::Open, "neither could be shown"),
            ],
        };
        let lists = [("Illegal actions", Verdict::Illegal), ("Open actions", Verdict::Open)];
        let lists = lists
            .into_iter()
            .filter_map(|(heading, verdict)| Paragraph::of_places(heading, verdicts, verdict));
        let notes = verdicts.notes().into_iter().map(|heading| Paragraph { heading, rows: Vec::new() });
        let unproved = left_to_runs(machine, &certificate);
        Self {
            name: machine.name.clone(),
            claim: "is a deterministic finite automaton.",
            figures: figures(machine, &certificate),
            paragraphs: [proved, counts].into_iter().chain(lists).chain(notes).chain([unproved]).collect(),
        }
    }
}

fn figures(machine: &Machine, certificate: &Certificate) -> Vec<(&'static str, String)> {
    let uncounted = || "not counted: that would take too long".to_owned();
    let cells = match certificate.cells_read.len() {
        0 => "none".into(),
        13 => "all 13".into(),
        _ => certificate.cells_read.join(" "),
    };
    vec![
        ("states", grouped(machine.states.len())),
        ("rules", grouped(certificate.rules)),
        ("tables", machine.tables.len().to_string()),
        ("call depth", machine.call_depth().to_string()),
        ("flat states", certificate.flat_states.as_ref().map_or_else(uncounted, grouped)),
        ("memory", certificate.memory_bits.map_or_else(uncounted, |bits| format!("{bits} bits"))),
        ("tile types", grouped(machine.tile_types)),
        ("cells read", cells),
    ]
}

fn left_to_runs(machine: &Machine, certificate: &Certificate) -> Paragraph {
    let doing_so = |states| {
        if states == 1 { "1 state does so".into() } else { format!("{} states do so", grouped(states)) }
    };
    let stuck = match (certificate.stuck_states, &certificate.stuck_pairs) {
        (0, _) => "no rule does so".into(),
        (states, Some(pairs)) => {
            format!("{}, on {} pairs of state and view", doing_so(states), grouped(pairs))
        }
        (states, None) => format!("{}, on views too intricate to count", doing_so(states)),
    };
    let rows = [
        ("that each open action is legal".into(), None),
        (format!("that the machine halts{}", machine.task.terms().goal), None),
        ("that it meets no view on which it declares itself stuck".into(), Some(stuck)),
    ];
    Paragraph {
        heading: "Checked only at run time".into(),
        rows: rows.map(|(words, remark)| Row::Words { words, remark }).into(),
    }
}

impl Paragraph {
    /// The places of the actions with this verdict, if there are any.
    pub fn of_places(heading: &str, verdicts: &Verdicts, verdict: Verdict) -> Option<Self> {
        let caveat = if verdicts.are_exact { "" } else { ", by where their states look" };
        let count = verdicts.places_of(verdict).count();
        let more = (count > PLACES_SHOWN).then(|| Row::Words {
            words: format!("and {} more (verify --json lists them)", grouped(count - PLACES_SHOWN)),
            remark: None,
        });
        let listed = verdicts.places_of(verdict).take(PLACES_SHOWN).cloned().map(Row::Place);
        (count > 0)
            .then(|| Self { heading: format!("{heading}{caveat}"), rows: listed.chain(more).collect() })
    }
}

impl Display for Paragraph {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let widths = self.rows.iter().map(|row| match row {
            Row::Term { term, count, .. } => (term.len(), count.as_ref().map_or(0, String::len)),
            _ => (0, 0),
        });
        let (terms, counts) = widths.fold((0, 0), |most, own| (most.0.max(own.0), most.1.max(own.1)));
        write!(formatter, "{}{}", self.heading, if self.rows.is_empty() { "" } else { ":" })?;
        self.rows.iter().try_for_each(|row| match row {
            Row::Term { term, count: None, words } => write!(formatter, "\n  {term:terms$}  {words}"),
            Row::Term { term, count: Some(count), words } => {
                write!(formatter, "\n  {term:terms$}  {count:>counts$}  {words}")
            }
            Row::Place(Place::Line { file, line, text }) => write!(formatter, "\n  {file}:{line}  {text}"),
            Row::Place(Place::State { state }) => write!(formatter, "\n  state {state}"),
            Row::Words { words, remark: None } => write!(formatter, "\n  {words}"),
            Row::Words { words, remark: Some(remark) } => write!(formatter, "\n  {words}\n    ({remark})"),
        })
    }
}

impl Display for Wording {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let figures = self.figures.iter().map(|(term, figure)| format!("  {term:14}{figure}")).format("\n");
        writeln!(
            formatter,
            "`{}` {}\n\n{figures}\n\n{}",
            self.name,
            self.claim,
            self.paragraphs.iter().format("\n\n")
        )
    }
}
