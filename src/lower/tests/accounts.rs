//! Compares the account of each step, and what the source map says of the step's lines, with the oracle.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::recording::{Recording, Step};
use crate::inspect::Decided;
use crate::interpret::Pass;
use crate::language::on_one_line;
use crate::language::oracle::{Event, Files, Stop};
use crate::machine::{LineId, StateId};
use crate::source_map::{Account, Annotated, Compiled, LineStates, SiteKind, Standing};
use crate::usage::Follower;

/// Runs of the built-in machines are far longer, and their accounts would take minutes to compare.
const MAX_STEPS: usize = 200;

const ACTION: &str = "(the action)";

/// What happens in a step, in order. A statement comes with its line and the number of calls around it.
#[derive(Debug, PartialEq)]
enum Happening {
    Begins(usize, String),
    Gives(String),
}

pub fn compare(recording: &Recording, compiled: &Compiled) -> Result<(), String> {
    let (annotated, mut depth) = (compiled.annotated(), 0);
    let (mut follower, mut table) = (Follower::new(annotated), Follower::new(Annotated::of_table(compiled)));
    let mut listed = FxHashMap::default();
    for (step, number) in recording.steps.iter().zip(1..=MAX_STEPS) {
        let previous = table.passed().to_vec();
        follower.see(&step.view);
        table.see(&step.view);
        let [folded, unfolded] = [false, true].map(|unfold| follower.account(ACTION, unfold).unwrap());
        let (mut expected, mut told) = (executed(recording.files, step, &mut depth), told(&unfolded));
        if step.action.is_some() {
            expected.push(Happening::Gives(ACTION.into()));
        } else if let Stop::Stuck(span) = recording.stop {
            let failed = unfolded.rows.last().unwrap();
            assert_eq!(
                (failed.line.place(), failed.result.as_deref()),
                (recording.files.place(span), Some("false"))
            );
            told.truncate(expected.len());
        }
        let passed = previous.iter().chain(table.passed()).map(|pass| pass.state()).collect_vec();
        let checked =
            if expected == told { Ok(()) } else { Err(format!("the account is {told:?}, not {expected:?}")) };
        checked
            .and_then(|()| check_folding(&folded, &unfolded))
            .and_then(|()| check_lines(compiled, &follower, (number > 1).then_some(&passed), &mut listed))
            .and_then(|()| check_view(compiled, table.passed(), step))
            .map_err(|fault| format!("in step {number}, {fault}\n{}", unfolded.in_words(0).join("\n")))?;
    }
    Ok(())
}

fn executed(files: &Files, step: &Step, depth: &mut usize) -> Vec<Happening> {
    let happenings = step.events.iter().filter_map(|event| {
        *depth = *depth + usize::from(*event == Event::Called) - usize::from(*event == Event::Returned);
        Some(match event {
            Event::Reached(span) => Happening::Begins(*depth - 1, files.place(*span)),
            Event::Gave(words) => Happening::Gives(words.clone()),
            Event::Matched(values) if values.is_empty() => Happening::Gives("otherwise".into()),
            Event::Matched(values) => {
                Happening::Gives(values.iter().map(|&span| bare(&on_one_line(files.text(span)))).join(", "))
            }
            _ => return None,
        })
    });
    happenings.collect()
}

fn bare(text: &str) -> String {
    text.replace(['(', ')'], "")
}

/// A statement gives its result after all that is done within it.
fn told(account: &Account) -> Vec<Happening> {
    let (mut happenings, mut open) = (Vec::new(), Vec::<(usize, Option<String>)>::new());
    for row in &account.rows {
        while let Some((_, result)) = open.pop_if(|(depth, _)| *depth >= row.depth) {
            happenings.extend(result.map(Happening::Gives));
        }
        if !matches!(row.kind, SiteKind::Call { .. }) {
            if !row.is_continued && !row.text.starts_with("end of") {
                happenings.push(Happening::Begins(open.len(), row.line.place()));
            }
            let result = row.result.clone().filter(|_| *row.kind != SiteKind::CallStatement);
            open.push((
                row.depth,
                result.map(|words| if row.text.starts_with("match") { bare(&words) } else { words }),
            ));
        }
    }
    happenings.extend(open.into_iter().rev().filter_map(|(_, result)| result).map(Happening::Gives));
    happenings
}

/// Folding only takes rows away, and a call has the result of its last statement.
fn check_folding(folded: &Account, unfolded: &Account) -> Result<(), String> {
    let mut rows = unfolded.rows.iter();
    let is_kept = folded
        .rows
        .iter()
        .all(|row| rows.any(|other| (row.text, &row.result) == (other.text, &other.result)));
    let returns = |at: usize| {
        let call = &unfolded.rows[at];
        let within = unfolded.rows[at + 1..].iter().take_while(|row| row.depth > call.depth);
        let last = within.filter(|row| row.depth == call.depth + 1).last();
        !matches!(call.kind, SiteKind::Call { .. })
            || call.result.is_none()
            || last.unwrap().result == call.result
    };
    let is_sound = is_kept && (0..unfolded.rows.len()).all(returns);
    if is_sound {
        Ok(())
    } else {
        Err(format!("the calls are wrong in\n{}\nor in", folded.in_words(0).join("\n")))
    }
}

/// No line or edge of the step is dead, and a line without states lists a state that the table
/// passed in this step or in the one before, whose rule the step may complete.
fn check_lines(
    compiled: &Compiled,
    follower: &Follower,
    passed: Option<&Vec<StateId>>,
    listed: &mut FxHashMap<LineId, LineStates>,
) -> Result<(), String> {
    let annotated = compiled.annotated();
    if follower.parts().flat_map(|part| part.edges(annotated)).any(|edge| compiled.is_dead_edge(edge)) {
        return Err("an edge is taken to be dead".into());
    }
    for id in follower.parts().flat_map(|part| part.lines(annotated)).unique() {
        let line = compiled.line(&annotated.machine[id].file, annotated.machine[id].number);
        if matches!(line.standing, Standing::Dead | Standing::NoStatement) {
            return Err(format!("{line} is taken to be {:?}", line.standing));
        }
        if let LineStates::Passing(states) =
            listed.entry(id).or_insert_with(|| compiled.states_of_line(&line))
            && passed.is_some_and(|passed| !passed.iter().any(|state| states.binary_search(state).is_ok()))
        {
            return Err(format!("{line} lists none of the states that were passed"));
        }
    }
    Ok(())
}

/// The explored state that stands in for one of a flat table ends in a row of the same kind.
fn check_view(compiled: &Compiled, passed: &[Pass], step: &Step) -> Result<(), String> {
    let Some(first) = passed.first().filter(|_| compiled.call_depth() == 0) else { return Ok(()) };
    let decided = Decided::on(compiled, first.state(), &step.view, false).unwrap();
    let rows = decided.account.as_ref().map_or(&[][..], |account| &account.rows);
    let keyword = decided.action.as_deref().unwrap().split(' ').next().unwrap();
    // The row of an action stands above those of the calls in its operand.
    let action = rows.iter().rfind(|row| *row.kind == SiteKind::Action && keyword != "stuck");
    let last = action.or(rows.last());
    let is_alike = last.is_some_and(|row| match keyword {
        "stuck" => *row.kind == SiteKind::Assertion,
        "halt" => ["halt", "return", "end of"].iter().any(|word| row.text.starts_with(word)),
        _ => row.text.starts_with(keyword),
    });
    if is_alike {
        Ok(())
    } else {
        Err(format!("--view ends in {:?}, not in `{keyword}`", last.map(|row| row.text)))
    }
}
