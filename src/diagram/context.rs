//! What every kind of diagram is drawn from.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::transition::Transition;
use crate::machine::{Families, Machine, Point, SourceLine, StateId};
use crate::source_map::statechart::Statechart;
use crate::source_map::{ByLine, Compiled, Procedures, states_by_line};
use crate::usage::Usage;

/// How a diagram is drawn. Start from the default, and change what you need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Says below the picture what it shows. On by default.
    pub caption: bool,
    /// Says in each node how many states it stands for. On by default.
    pub counts: bool,
    /// Draws states and rules that differ only in a direction once. On by default.
    pub fold: bool,
    /// Lays the diagram out from left to right.
    pub sideways: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { caption: true, counts: true, fold: true, sideways: false }
    }
}

/// The runs by which a diagram is shaded.
pub struct Shading {
    pub usage: Usage,
    /// Whether the edges of the flowchart were counted, which takes the program and not just its table.
    pub has_edges: bool,
    /// The runs in words, for the caption.
    pub description: String,
}

/// A machine and what is worked out about it. The `uses_of` methods give `None` where no runs were counted.
pub struct Context<'m> {
    pub machine: &'m Machine,
    pub options: Options,
    pub shading: Option<Shading>,
    /// Tells which edges of the flowchart no view takes. The library draws from the machine alone, and has none.
    compiled: Option<&'m Compiled>,
    families: OnceCell<Families>,
    procedures: OnceCell<Procedures<'m>>,
    statechart: OnceCell<Option<Statechart>>,
    states_by_line: OnceCell<ByLine<Vec<StateId>>>,
}

impl<'m> Context<'m> {
    pub fn new(machine: &'m Machine, options: Options) -> Self {
        let (compiled, shading, families, procedures, statechart, states_by_line) = Default::default();
        Self { machine, options, shading, compiled, families, procedures, statechart, states_by_line }
    }

    pub fn of(compiled: &'m Compiled, options: Options) -> Self {
        Self { compiled: Some(compiled), ..Self::new(compiled, options) }
    }

    pub fn procedures(&self) -> &Procedures<'m> {
        let all_edges = || Procedures::new(self.machine, |_| true);
        self.procedures.get_or_init(|| self.compiled.map_or_else(all_edges, Compiled::procedures_taken))
    }

    /// Whether the graph has an edge that is drawn only because the search for dead edges reached its limit.
    pub fn may_have_dead_edges(&self, graph: &Graph) -> bool {
        let Some(compiled) = self.compiled else { return false };
        let mut statements = graph.nodes.values().flat_map(|node| &node.statements).peekable();
        // A diagram of the table's states has no statements, and is spared the search.
        if statements.peek().is_none() {
            return false;
        }
        let procedures = self.procedures();
        let undecided =
            compiled.flowchart.edges.iter().enumerate().filter(|&(edge, _)| compiled.is_undecided_edge(edge));
        let answers = undecided.filter_map(|(_, edge)| match (edge.from, edge.to) {
            (Point::Statement(halt), Point::Halt) => Some(procedures.statement(halt).answer()),
            _ => None,
        });
        let answers: FxHashSet<_> = answers.collect();
        statements.any(|&statement| {
            procedures.edges_from(statement).iter().any(|&edge| compiled.is_undecided_edge(edge))
                || procedures.halts_in_calls(statement).any(|answer| answers.contains(&answer))
        })
    }

    pub fn statechart(&self) -> Option<&Statechart> {
        self.statechart.get_or_init(|| Statechart::new(self.procedures())).as_ref()
    }

    pub fn line_of(&self, statement: usize) -> &'m SourceLine {
        &self.machine[self.machine.flowchart.statements[statement].line]
    }

    pub fn families(&self) -> &Families {
        self.families.get_or_init(|| Families::of(self.machine))
    }

    /// A state counts for each line that it stands for, as in `inspect`.
    pub fn states_of(&self, line: &SourceLine) -> &[StateId] {
        let by_line = self.states_by_line.get_or_init(|| states_by_line(self.machine));
        by_line.get(&line.file, line.number).map_or(&[], Vec::as_slice)
    }

    pub fn uses_of_state(&self, state: StateId) -> Option<u64> {
        Some(self.shading.as_ref()?.usage.of_state(state))
    }

    pub fn uses_of(&self, &Transition { state, position, .. }: &Transition) -> Option<u64> {
        let usage = &self.shading.as_ref()?.usage;
        Some(position.map_or_else(|| usage.of_state(state), |position| usage.of_rule(state, position)))
    }

    /// By the position of the edge in the flowchart.
    pub fn uses_of_edge(&self, position: usize) -> Option<u64> {
        Some(self.shading.as_ref().filter(|shading| shading.has_edges)?.usage.of_edge(position))
    }

    /// Applies the options that are the same for every kind of diagram.
    pub fn finished(&self, mut graph: Graph) -> Graph {
        graph.is_sideways = self.options.sideways;
        if !self.options.counts {
            graph.nodes.values_mut().for_each(|node| node.counts.clear());
        }
        graph.caption = format!("{}: {}", self.machine.name, graph.caption.trim_end());
        if let Some(Shading { description, has_edges, .. }) = &self.shading {
            graph.caption += &format!(
                " Darker and thicker is more often used, on a log scale, in {description}; dotted is unused."
            );
            if !has_edges && graph.edges.values().all(|edge| edge.uses.is_none()) {
                graph.caption +=
                    " A table tells only the use of boxes with states; draw the program for the rest.";
            }
        }
        if !self.options.caption {
            graph.caption.clear();
        }
        graph
    }
}
