//! What only the table tells of a program: the states of its lines, dead lines, and further faults.

use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::analysis::{Verdict, Verdicts};
use crate::language::{Diagnostic, Program, Span};
use crate::lower::{self, Refusal, Settings};
use crate::source_map::{Compiled, LineStates, Standing};

#[derive(Default, Serialize, Deserialize)]
pub struct Findings {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The number of states of the whole table.
    pub states: usize,
    /// For each source, its lines that hold statements, in ascending order.
    lines: Vec<Vec<LineFacts>>,
}

#[derive(Serialize, Deserialize)]
pub struct LineFacts {
    pub number: u32,
    pub states: usize,
    /// Whether `states` counts the line's own states. If not, the line has none, and `states` counts the
    /// states whose rules carry the line out.
    pub are_its_own: bool,
    pub is_dead: bool,
}

impl Findings {
    pub fn of(program: &Program, folder: Option<&Path>) -> Self {
        let error = match lower::lower(program, folder, Settings::default()) {
            Ok(compiled) => return Self::of_table(program, &compiled),
            Err(Refusal::Faulty(diagnostic)) => diagnostic,
            Err(Refusal::Whole(error)) => {
                let (text, path) =
                    (error.to_string(), format!("{}: ", program.sources.file(0).path.display()));
                Diagnostic::new(start_of(program), text.strip_prefix(&path).unwrap_or(&text), "")
            }
        };
        Self { errors: vec![error], ..Self::default() }
    }

    /// For a compilation that came to no result, through no fault of the program.
    pub fn unavailable(reason: impl Display) -> Self {
        let problem = format!("the states could not be counted: {reason}");
        let warning = Diagnostic::new(Span::default(), problem, "try `rhombot compile` in a terminal");
        Self { warnings: vec![warning], ..Self::default() }
    }

    pub fn lines_of(&self, file: usize) -> &[LineFacts] {
        self.lines.get(file).map_or(&[], Vec::as_slice)
    }

    fn of_table(program: &Program, compiled: &Compiled) -> Self {
        let lines = compiled.source_map.files.iter().map(|file| {
            let lines =
                (1..=file.text.lines().count() as u32).map(|number| compiled.line(&file.name, number));
            let facts = lines.filter(|line| line.standing != Standing::NoStatement).map(|line| {
                let states = compiled.states_of_line(&line);
                LineFacts {
                    number: line.number,
                    states: states.states().len(),
                    are_its_own: matches!(states, LineStates::Own(_)),
                    is_dead: line.standing == Standing::Dead,
                }
            });
            facts.collect()
        });
        let (warnings, states) = (illegal_actions(program, compiled), compiled.states.len());
        Self { errors: Vec::new(), warnings, states, lines: lines.collect() }
    }
}

fn illegal_actions(program: &Program, compiled: &Compiled) -> Vec<Diagnostic> {
    let verdicts = Verdicts::of(compiled);
    let problem = if verdicts.are_exact {
        "an action on this line is illegal: a run that comes to it can fail there"
    } else {
        "an action that follows this line is illegal: a run that comes to it can fail there"
    };
    let remedy = "`take` needs a tile here and an empty hand, `place` an empty node and a tile in hand, \
                  `retype` a tile here, and `move` a neighbour that is not object";
    let illegal = verdicts.by_line().into_iter().filter(|&(_, verdict)| verdict == Verdict::Illegal);
    let marks = illegal.filter_map(|((name, number), _)| {
        let file = compiled.source_map.files.iter().position(|file| file.name == name)?;
        Some(Diagnostic::new(program.sources.code_on_line(file, number), problem, remedy))
    });
    let unknown = "the search for illegal actions reached its limit, so there may be some";
    marks.chain(verdicts.gave_up.then(|| Diagnostic::new(start_of(program), unknown, ""))).collect()
}

/// Where a remark on the whole program stands: at the name `main`.
fn start_of(program: &Program) -> Span {
    program.routine(program.main).span
}
