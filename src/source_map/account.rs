//! What the program did in one step, as statements and their results. `--watch`, `inspect --view` and the
//! page show this.
//!
//! A step is all that the program does after the previous action, up to and including its own action. So an
//! account begins with the part of the previous rule's trail that follows that rule's action. It goes on
//! with the trails of the rules that the step applies.

use itertools::Itertools;
use serde_json::{Value, json};

use super::{Annotated, Event, SiteKind, Trails};
use crate::machine::{Machine, SourceLine, StateId};

/// Procedures that call each other without looking can do exponentially much in one step. After this
/// many events, an account tells of a call only how it ends.
const MAX_EVENTS: usize = 100_000;

/// Results stand in a column, unless a statement is wider than this.
const MAX_TEXT_WIDTH: usize = 72;

pub struct Account<'m> {
    machine: &'m Machine,
    /// In the order in which they began. A call is followed by what was done within it, one level deeper.
    pub rows: Vec<Row<'m>>,
    /// Whether the step was too long to be told in full.
    pub is_abridged: bool,
}

/// A statement, or a call within one.
pub struct Row<'m> {
    pub depth: usize,
    pub line: &'m SourceLine,
    pub text: &'m str,
    pub kind: &'m SiteKind,
    /// The outcome of a condition, the new value of a variable, the result of a call, or the action.
    pub result: Option<String>,
    /// Whether the statement or call began in an earlier step.
    pub is_continued: bool,
    /// For a call that is shown as one row and gives true or false: the calls in the `return` statement
    /// that gave this result, each with its own result.
    pub reasons: Vec<(&'m str, &'m str)>,
    /// The calls that this statement or call has made directly, with their results.
    calls: Vec<(&'m str, &'m str)>,
}

/// Where an account begins. The states are the calls that are open there, outermost first.
#[derive(Clone, Copy)]
pub enum Beginning<'a> {
    /// At the top of `main`.
    Start,
    /// After the action of a state's rule for this case.
    After(StateId, usize, &'a [StateId]),
    /// At a state.
    At(StateId, &'a [StateId]),
}

/// A procedure that is under way.
#[derive(Default)]
struct Frame<'m> {
    /// The row of its call, and the text of that call. The outermost procedure has none.
    call: Option<(usize, &'m str)>,
    /// The row of the statement that it is in.
    statement: Option<usize>,
}

struct Teller<'m, 'a> {
    account: Account<'m>,
    trails: &'m Trails,
    frames: Vec<Frame<'m>>,
    action: &'a str,
    unfold: bool,
    events: usize,
}

impl<'m> Annotated<'m> {
    /// The account of a step that ended in `action`. `passed` lists the rules that the step applied, and
    /// the exits by which calls returned. A stored table has no trails, and so gives `None`.
    ///
    /// Without `unfold`, a call that ends within the step is one row. Of all that was done within that
    /// call, only the last assignment to each variable of a module is shown.
    pub fn account(
        self,
        beginning: Beginning,
        passed: impl IntoIterator<Item = (StateId, usize)>,
        action: &str,
        unfold: bool,
    ) -> Option<Account<'m>> {
        let trails = self.trails?;
        let sites = |state: StateId, calls: &[StateId]| {
            calls
                .iter()
                .chain([&state])
                .flat_map(|state| &trails.states[state.index()].calls)
                .copied()
                .collect_vec()
        };
        let (open, first) = match beginning {
            Beginning::Start => (Vec::new(), trails.events(trails.opening)),
            Beginning::At(state, calls) => (sites(state, calls), &[][..]),
            Beginning::After(state, case, calls) => {
                let ((before, after), open) = (trails.split(state, case), sites(state, calls));
                let returns = before.iter().filter(|event| matches!(event, Event::Return(..))).count();
                (open[..open.len().saturating_sub(returns)].to_vec(), after)
            }
        };
        let account = Account { machine: self.machine, rows: Vec::new(), is_abridged: false };
        let mut teller =
            Teller { account, trails, frames: vec![Frame::default()], action, unfold, events: 0 };
        open.into_iter().for_each(|site| teller.enter(site));
        teller.account.rows.iter_mut().for_each(|row| row.is_continued = true);
        teller.tell(first);
        passed.into_iter().for_each(|(state, position)| teller.tell(trails.split(state, position).0));
        Some(teller.account.without_idle_rows())
    }
}

impl<'m> Teller<'m, '_> {
    fn tell(&mut self, events: &[Event]) {
        let value = |value: Option<u32>| value.map(|value| self.trails.values[value as usize].as_str());
        for &event in events {
            self.events += 1;
            match event {
                Event::Edge(_) => {}
                Event::Omission => self.account.is_abridged = true,
                Event::Done(site, outcome) => self.finish(site, value(outcome)),
                Event::Action(site) => self.finish(site, Some(self.action)),
                Event::Call(site, trail) => {
                    self.enter(site);
                    let events = self.trails.events(trail);
                    let told = if self.events > MAX_EVENTS { events.len().saturating_sub(1) } else { 0 };
                    self.account.is_abridged |= told > 0;
                    self.tell(&events[told..]);
                }
                Event::Return(site, result) => self.leave(site, value(result)),
                Event::Failure(site, assertion) => {
                    let (mut row, line) = (self.statement(site), &self.account.machine[assertion]);
                    let Row { depth, kind, line: own, .. } = self.account.rows[row];
                    if *kind != SiteKind::Assertion || own != line {
                        row = self.add(depth + 1, line, &line.text, &SiteKind::Assertion);
                    }
                    self.account.rows[row].result = Some("false".into());
                }
            }
        }
    }

    fn add(&mut self, depth: usize, line: &'m SourceLine, text: &'m str, kind: &'m SiteKind) -> usize {
        let (reasons, calls) = Default::default();
        self.account.rows.push(Row {
            depth,
            line,
            text,
            kind,
            result: None,
            is_continued: false,
            reasons,
            calls,
        });
        self.account.rows.len() - 1
    }

    fn add_site(&mut self, site: u32, within: Option<usize>) -> usize {
        let (site, depth) =
            (self.trails.site(site), within.map_or(0, |row| self.account.rows[row].depth + 1));
        self.add(depth, &self.account.machine[site.line], &site.text, &site.kind)
    }

    fn frame(&mut self) -> &mut Frame<'m> {
        self.frames.last_mut().expect("the outermost frame stays")
    }

    /// The row of the statement that is under way, which begins now if there is none.
    fn statement(&mut self, site: u32) -> usize {
        let Frame { call, statement } = *self.frame();
        let row = statement.unwrap_or_else(|| self.add_site(site, call.map(|(row, _)| row)));
        *self.frame().statement.insert(row)
    }

    fn finish(&mut self, site: u32, result: Option<&str>) {
        let row = self.statement(site);
        let known = &mut self.account.rows[row].result;
        *known = result.map(String::from).or(known.take());
        self.frame().statement = None;
    }

    fn enter(&mut self, site: u32) {
        let SiteKind::Call { statement, is_whole } = self.trails.site(site).kind else {
            unreachable!("it is a call")
        };
        let statement = self.statement(statement);
        let row = if is_whole { statement } else { self.add_site(site, Some(statement)) };
        self.frames.push(Frame { call: Some((row, &self.trails.site(site).text)), statement: None });
    }

    fn leave(&mut self, site: u32, result: Option<&'m str>) {
        let mut reasons = Vec::new();
        if self.trails.site(site).kind != SiteKind::End {
            let row = self.statement(site);
            reasons = std::mem::take(&mut self.account.rows[row].calls);
            self.finish(site, result);
        }
        // An account that begins in a called table does not know the caller.
        let Some((call, text)) =
            self.frames.pop_if(|frame| frame.call.is_some()).and_then(|frame| frame.call)
        else {
            return;
        };
        let statement = self.frame().statement.expect("a call lies within a statement");
        let rows = &mut self.account.rows;
        rows[statement].calls.extend(result.map(|result| (text, result)));
        rows[call].result = result.map(String::from);
        if !self.unfold {
            let changes =
                rows.split_off(call + 1).into_iter().rev().filter(|row| row.changed_global().is_some());
            let (changes, depth) =
                (changes.unique_by(Row::changed_global).collect_vec(), rows[call].depth + 1);
            rows.extend(changes.into_iter().rev().map(|row| Row { depth, ..row }));
            rows[call].reasons = if matches!(result, Some("true" | "false")) { reasons } else { Vec::new() };
        }
    }
}

impl<'m> Row<'m> {
    /// If this row assigns to a variable of a module, the number of that variable.
    fn changed_global(&self) -> Option<usize> {
        if let SiteKind::Assignment { global, .. } = *self.kind {
            global.filter(|_| self.result.is_some())
        } else {
            None
        }
    }

    fn result_in_words(&self) -> String {
        let result = match (self.kind, &self.result) {
            (SiteKind::Iteration { variable }, Some(value)) if value != "done" => {
                format!("{variable} = {value}")
            }
            (_, None) if self.is_continued => "(continued)".into(),
            (_, result) => result.clone().unwrap_or_default(),
        };
        let reasons = self.reasons.iter().map(|(call, result)| format!("{call} is {result}")).join(", ");
        if reasons.is_empty() { result } else { format!("{result} ({reasons})") }
    }
}

impl Account<'_> {
    /// Drops the calls from earlier steps that did nothing in this one but come to their end.
    fn without_idle_rows(mut self) -> Self {
        let mut next_depth = 0;
        self.rows.reverse();
        self.rows.retain(|row| {
            let is_kept = !row.is_continued || row.result.is_some() || next_depth > row.depth;
            next_depth = if is_kept { row.depth } else { next_depth };
            is_kept
        });
        self.rows.reverse();
        self
    }

    /// One line for each row, with the names of the source lines in a column of at least this width.
    pub fn in_words(&self, name_width: usize) -> Vec<String> {
        let names = self.rows.iter().map(|row| self.machine.line_name(row.line)).collect_vec();
        let texts = self.rows.iter().map(|row| "  ".repeat(row.depth) + row.text).collect_vec();
        let widths = |texts: &[String]| texts.iter().map(|text| text.chars().count()).collect_vec();
        let name_width = widths(&names).into_iter().fold(name_width, usize::max);
        let text_width =
            widths(&texts).into_iter().filter(|&width| width <= MAX_TEXT_WIDTH).max().unwrap_or(0);
        let rows = itertools::izip!(names, texts, &self.rows).map(|(name, text, row)| {
            format!("{name:name_width$}  {text:text_width$}    {}", row.result_in_words()).trim_end().into()
        });
        let note = "(the step is too long to tell in full, so some repetitions are left out)";
        rows.chain(self.is_abridged.then(|| note.into())).collect()
    }

    pub fn to_json(&self) -> Value {
        let rows = self.rows.iter().map(|row| {
            let mut json = json!(row.kind);
            json["depth"] = row.depth.into();
            json["file"] = json!(row.line.file);
            json["line"] = row.line.number.into();
            json["text"] = row.text.into();
            json["result"] = json!(row.result);
            json["continued"] = row.is_continued.into();
            json["reasons"] =
                row.reasons.iter().map(|(call, result)| json!({ "call": call, "result": result })).collect();
            json
        });
        json!({ "rows": rows.collect_vec(), "abridged": self.is_abridged })
    }
}
