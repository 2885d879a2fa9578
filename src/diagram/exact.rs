//! Diagrams in which a node is one state, and an edge shows its rules.

use indexmap::IndexSet;
use itertools::Itertools;

use super::Usage;
use super::graph::{Graph, Key, Node, counted};
use crate::machine::{Body, Machine, StateId};

/// A neighbourhood of more states than this cannot be read at page width.
const MAX_AROUND: usize = 12;

const LEGEND: &str = "A box lists at most three variables. An edge reads guard / action; without an action the same view goes on.";

pub fn whole(machine: &Machine, usage: &Usage) -> Graph {
    let (graph, _) = draw(machine, &machine.state_ids().collect(), usage);
    graph.captioned(
        machine,
        usage,
        &format!("the whole table of {}. {LEGEND}", counted(machine.states.len(), "state")),
    )
}

/// The states within `radius` rules of `centre`, forwards or backwards; the nearest if they are many.
pub fn around(machine: &Machine, centre: StateId, radius: usize, usage: &Usage) -> Graph {
    let mut shown = IndexSet::from([centre]);
    for _ in 0..radius.min(MAX_AROUND) {
        let inner = shown.clone();
        shown.extend(inner.iter().flat_map(|&state| machine[state].body.successors()));
        shown.extend(
            machine
                .state_ids()
                .filter(|&state| machine[state].body.successors().any(|next| inner.contains(&next))),
        );
    }
    let is_cut = shown.len() > MAX_AROUND;
    shown.truncate(MAX_AROUND);
    let (mut graph, left_out) = draw(machine, &shown, usage);
    graph.nodes[0].is_centre = true;
    // With few edges it is a star, whose many neighbours fit a page better above one another.
    graph.is_sideways = 2 * graph.edges.len() <= 3 * graph.nodes.len();
    let text = format!(
        "{} of {} states, those {} {}. Left out: {} to other states, and all from them. {LEGEND}",
        shown.len(),
        machine.states.len(),
        if is_cut {
            "nearest to".into()
        } else {
            format!("within {} of", counted(radius.min(MAX_AROUND), "rule"))
        },
        machine[centre].name,
        counted(left_out, "rule"),
    );
    graph.captioned(machine, usage, &text)
}

/// Also counts the rules that lead to states which are not shown.
fn draw(machine: &Machine, shown: &IndexSet<StateId>, usage: &Usage) -> (Graph, usize) {
    let mut graph = Graph::default();
    for &id in shown {
        let state = &machine[id];
        let mut label = vec![state.name.clone()];
        label.extend(state.origin.assignments().take(3).map(|(name, value)| format!("{name} = {value}")));
        if let Body::Rules { class, .. } = state.body {
            label.extend(machine[class].name.iter().map(|name| format!("{name}?")));
        }
        graph.nodes.insert(
            Key::State(id),
            Node { label, is_start: id == machine.start, uses: usage.of_state(id), ..Node::default() },
        );
    }
    let mut left_out = 0;
    for &id in shown {
        let from = Key::State(id);
        let body = &machine[id].body;
        left_out += body.successors().filter(|next| !shown.contains(next)).count();
        if let Body::Call { entry, .. } = body
            && shown.contains(entry)
        {
            let edge = graph.edge(&from, Key::State(*entry));
            (edge.is_call, edge.uses) = (true, usage.of_state(id));
            edge.labels.insert("call".into());
        }
        for (way, target) in body.targets().enumerate() {
            let to = Key::of(target, Key::State);
            if matches!(to, Key::State(next) if !shown.contains(&next)) {
                continue;
            }
            let exit = (to == Key::Return).then(|| machine.target_in_words(id, target));
            let edge = graph.edge(&from, to);
            edge.labels.insert([way_in_words(machine, id, way)].into_iter().chain(exit).join(", "));
            edge.uses += usage.of_way(id, way);
        }
    }
    (graph, left_out)
}

fn way_in_words(machine: &Machine, state: StateId, way: usize) -> String {
    match &machine[state].body {
        Body::Call { entry, resume } => {
            format!("on {}", machine[machine[*entry].table].exits[resume[way].0.0 as usize])
        }
        Body::Rules { class, rules } => {
            // The node names the class.
            let guard = match machine[*class].name {
                Some(_) => machine[*class].cases[way].label.clone(),
                None => machine.guard_in_words(*class, way),
            };
            [guard].into_iter().chain(rules[way].effect.map(|effect| effect.to_string())).join(" / ")
        }
    }
}
