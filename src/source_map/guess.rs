//! The states that may carry out a line, for a table that was stored without its trails.
//!
//! Only a statement that looks, acts or calls can have a state, and even an action is often part of the
//! rule of the look before it. For such a line, the flowchart leads back to those looks. But the flowchart
//! does not tell which states of those looks have the right values in their variables. So some of the
//! states found never come to the line.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::index::ByLine;
use super::{Compiled, Line};
use crate::machine::{Automaton, LineId, Point, SimpleKind, State, StateId, Statement, Target};

/// The flowchart and the rules of a table, read backwards.
#[derive(Default)]
pub struct Predecessors {
    statements: ByLine<Vec<usize>>,
    sources: FxHashMap<Point, Vec<Point>>,
    /// The states that get stuck on each line.
    stuck: ByLine<Vec<StateId>>,
    /// The states that lead into each procedure from outside it.
    entering: FxHashMap<String, Vec<StateId>>,
}

impl Predecessors {
    pub fn of(table: &Automaton) -> Self {
        let mut found = Self::default();
        for (position, statement) in table.flowchart.statements.iter().enumerate() {
            found.statements.at(&table[statement.line]).push(position);
        }
        table
            .flowchart
            .edges
            .iter()
            .for_each(|edge| found.sources.entry(edge.to).or_default().push(edge.from));
        let procedures = table.state_ids().map(|state| table.procedures(state)).collect_vec();
        for state in table.state_ids() {
            for target in table[state].body.targets() {
                if let Target::Stuck(Some(line)) = target {
                    found.stuck.at(&table[line]).push(state);
                }
            }
            let next = table[state].body.successors().flat_map(|next| &procedures[next.index()]);
            let entered = next.filter(|name| !procedures[state.index()].contains(name));
            let started = procedures[state.index()].iter().filter(|_| state == table.start);
            entered
                .chain(started)
                .unique()
                .for_each(|&name| found.entering.entry(name.into()).or_default().push(state));
        }
        found
    }

    pub fn states_before(&self, table: &Compiled, line: &Line) -> Vec<StateId> {
        let statements = self.statements.get(line.file, line.number).into_iter().flatten();
        let before = statements.flat_map(|&statement| self.last_states(table, statement));
        let stuck = self.stuck.get(line.file, line.number).into_iter().flatten().copied();
        before.chain(stuck).sorted().dedup().collect()
    }

    /// The last states before a statement. If the statement begins with an action, only states with a rule
    /// that takes such an action count.
    fn last_states(&self, table: &Compiled, statement: usize) -> Vec<StateId> {
        let statements = &table.flowchart.statements;
        let action = actions(&statements[statement]).next().flatten();
        let takes_the_action = |state: &State| {
            action.is_none()
                || state.body.rules().iter().any(|rule| rule.effect.map(|effect| effect.keyword()) == action)
        };
        // Of the states within an expanded call, only those that can leave it lead to the next statement.
        let is_last_at = |state: &State, line: LineId| {
            let stays = |target: Target| {
                target.state().is_some_and(|next| table[next].origin.all_lines().contains(&line))
            };
            state.origin.lines.first() == Some(&line) || !state.body.targets().all(stays)
        };
        let (mut pending, mut passed, mut found) = (vec![statement], FxHashSet::default(), Vec::new());
        while let Some(position) = pending.pop() {
            for &source in self.sources.get(&Point::Statement(position)).into_iter().flatten() {
                let Point::Statement(from) = source else {
                    let entering = self.entering.get(&table[statements[position].line].procedure);
                    found.extend(entering.filter(|_| action.is_none()).into_iter().flatten());
                    continue;
                };
                // A rule takes one action at most.
                if action.is_some() && actions(&statements[from]).any(|other| other.is_some()) {
                    continue;
                }
                let line = statements[from].line;
                let states = table.own_states(&table[line].file, table[line].number);
                found.extend(
                    states.iter().filter(|&&id| is_last_at(&table[id], line) && takes_the_action(&table[id])),
                );
                pending.extend((states.is_empty() && passed.insert(from)).then_some(from));
            }
        }
        found
    }
}

/// For each simple statement, the keyword of its action if it is one.
fn actions(statement: &Statement) -> impl Iterator<Item = Option<&'static str>> {
    let keyword =
        |kind: &SimpleKind| if let SimpleKind::Action(keyword) = *kind { Some(keyword) } else { None };
    statement.simple_statements().iter().map(move |simple| keyword(&simple.kind))
}
