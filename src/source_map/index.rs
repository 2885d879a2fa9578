//! What is known of each line of the program, gathered once so that no question has to search.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::firing::Firing;
use super::{Compiled, Event, Standing};
use crate::machine::{Automaton, LineId, SourceLine, StateId};

/// Something for each line, by the name of its file and its number.
pub struct ByLine<T>(BTreeMap<String, FxHashMap<u32, T>>);

impl<T> Default for ByLine<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> ByLine<T> {
    pub fn get(&self, file: &str, number: u32) -> Option<&T> {
        self.0.get(file)?.get(&number)
    }

    fn of_file(&mut self, file: &str) -> &mut FxHashMap<u32, T> {
        if !self.0.contains_key(file) {
            self.0.insert(file.into(), FxHashMap::default());
        }
        self.0.get_mut(file).expect("it is there by now")
    }

    pub fn at(&mut self, line: &SourceLine) -> &mut T
    where
        T: Default,
    {
        self.of_file(&line.file).entry(line.number).or_default()
    }
}

/// The text of every line, without its indentation. For a stored table, these are the lines that it names.
pub fn texts(compiled: &Compiled) -> ByLine<String> {
    let mut texts = ByLine::default();
    for (file, number, text) in compiled.known_lines() {
        texts.of_file(file).entry(number).or_insert_with(|| text.into());
    }
    texts
}

/// The states that stand for each line, in ascending order.
pub fn states_by_line(table: &Automaton) -> ByLine<Vec<StateId>> {
    let mut by_id = vec![Vec::new(); table.lines.len()];
    for state in table.state_ids() {
        table[state].origin.all_lines().for_each(|line| by_id[line.index()].push(state));
    }
    // A table lists one line of a file once for each procedure and phase on it.
    let mut states = ByLine::<Vec<_>>::default();
    for (line, own) in table.lines.iter().zip(by_id) {
        let all = states.at(line);
        *all = all.iter().copied().merge(own).dedup().collect();
    }
    states
}

/// The parts of the program to which some sequence of views leads.
#[derive(Default)]
pub struct Reach {
    /// For each line that holds statements or states, whether some sequence of views leads to it.
    pub standings: ByLine<Standing>,
    /// The edges of the flowchart that no sequence of views takes.
    pub dead_edges: FixedBitSet,
    /// The edges that the search for such a sequence had not come to when it reached its limit.
    pub undecided_edges: FixedBitSet,
    /// The rules of the explored automaton that carry out each line, by their state and position.
    pub rules: ByLine<Vec<(StateId, usize)>>,
}

impl Reach {
    pub fn of(compiled: &Compiled) -> Self {
        let (annotated, mut reach) = (compiled.annotated(), Self::of_flowchart(compiled));
        let (machine, Some(trails)) = (annotated.machine, annotated.trails) else { return reach };
        let (firing, flowchart) = (Firing::of(machine), &machine.flowchart);
        let rules = machine
            .state_ids()
            .flat_map(|state| (0..trails.states[state.index()].trails.len()).map(move |at| (state, at)));
        let mut rules_by_trail = vec![Vec::new(); trails.all.len()];
        for (state, position) in rules.filter(|&rule| firing.may_fire(rule)) {
            rules_by_trail[trails.states[state.index()].trails[position] as usize].push((state, position));
        }
        reach.dead_edges = (0..flowchart.edges.len()).collect();
        reach.undecided_edges = reach.dead_edges.clone();
        let (mut live, mut undecided) = (FxHashSet::<LineId>::default(), FxHashSet::default());
        for (rules, trail) in rules_by_trail
            .iter()
            .zip(0..)
            .filter(|&(rules, trail)| !rules.is_empty() || trail == trails.opening)
        {
            let is_known = trail == trails.opening || rules.iter().any(|&rule| firing.is_known_to_fire(rule));
            let mut lines = Vec::new();
            for event in trails.with_nested(trails.events(trail)) {
                lines.extend(trails.line(event));
                match event {
                    Event::Edge(edge) => {
                        reach.dead_edges.remove(edge as usize);
                        if is_known {
                            reach.undecided_edges.remove(edge as usize);
                        }
                    }
                    Event::Failure(_, assertion) => lines.push(assertion),
                    Event::Call(site, _) => lines.push(trails.site(site).line),
                    _ => {}
                }
            }
            for &line in lines.iter().sorted().dedup() {
                reach.rules.at(&machine[line]).extend(rules);
            }
            if is_known { &mut live } else { &mut undecided }.extend(lines);
        }
        reach.undecided_edges.difference_with(&reach.dead_edges);
        let statements = flowchart.statements.iter().map(|statement| (statement.line, Standing::Dead));
        let undecided = undecided.into_iter().map(|line| (line, Standing::Undecided));
        for (line, standing) in
            statements.chain(undecided).chain(live.into_iter().map(|line| (line, Standing::Live)))
        {
            *reach.standings.at(&machine[line]) = standing;
        }
        reach
    }

    /// What the table alone tells: a statement is dead if no edge of the flowchart leads to it.
    fn of_flowchart(compiled: &Compiled) -> Self {
        let (mut standings, flowchart) = (ByLine::default(), &compiled.flowchart);
        for uncalled in &compiled.source_map.uncalled {
            let lines = uncalled.head.number..=uncalled.last;
            standings.of_file(&uncalled.head.file).extend(lines.map(|number| (number, Standing::Dead)));
        }
        let named = (0..compiled.lines.len()).map(|line| (LineId::new(line), Standing::Live));
        let statements = flowchart.statements.iter().map(|statement| (statement.line, Standing::Dead));
        let reached =
            flowchart.edges.iter().filter_map(|edge| Some((flowchart.line_at(edge.to)?, Standing::Live)));
        for (line, standing) in named.chain(statements).chain(reached) {
            *standings.at(&compiled[line]) = standing;
        }
        Self { standings, ..Self::default() }
    }
}
