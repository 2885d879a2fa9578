//! Diagrams in which a node stands for many states.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::Usage;
use super::graph::{Graph, Key, Node, counted};
use crate::machine::{Body, Machine, SourceLine, StateId};

const LEFT_OUT: &str = "States that behave alike count for one of their lines. Rules within a box, and \
                        those that end in stuck, are left out.";

/// A call graph with more edges than this is too wide for a page.
const MAX_CALLS_SHOWN: usize = 50;

/// The box that a state goes into.
struct Group {
    name: String,
    title: String,
    cluster: Option<String>,
    line: Option<u32>,
}

/// The lines of the main procedure, within their phases.
pub fn lines(machine: &Machine, usage: &Usage) -> Graph {
    let graph = merge(machine, usage, |state| {
        let outermost = machine[state].origin.lines.last().filter(|_| is_in_start_table(machine, state));
        outermost.map(|&line| of_line(&machine[line]))
    });
    let text =
        format!("a box merges the states of one line of the main procedure. {}{LEFT_OUT}", uncalled(machine));
    graph.captioned(machine, usage, &text)
}

pub fn phases(machine: &Machine, usage: &Usage) -> Graph {
    let mut graph = merge(machine, usage, |state| {
        let phase = machine.phase(&machine[state].origin).unwrap_or("no phase");
        is_in_start_table(machine, state).then(|| Group {
            name: phase.into(),
            title: phase.into(),
            cluster: None,
            line: None,
        })
    });
    graph.is_sideways = true;
    graph.captioned(
        machine,
        usage,
        &format!("a box merges the states of one phase. {}{LEFT_OUT}", uncalled(machine)),
    )
}

/// The control flow of one procedure, line by line.
pub fn procedure(machine: &Machine, name: &str, usage: &Usage) -> Graph {
    let graph = merge(machine, usage, |state| {
        let origin = &machine[state].origin;
        if origin.lines.is_empty() && machine[machine[state].table].name == name {
            return Some(Group {
                name: machine[state].name.clone(),
                title: machine[state].name.clone(),
                cluster: None,
                line: None,
            });
        }
        origin.lines.iter().map(|&line| &machine[line]).find(|line| line.procedure == name).map(of_line)
    });
    let text = format!(
        "{name}. A box merges the states of one line, whatever their variables and callers, with the calls \
         that were expanded there. A line that neither looks nor acts has no box. {LEFT_OUT}"
    );
    graph.captioned(machine, usage, &text)
}

/// Which procedure calls which.
pub fn calls(machine: &Machine, usage: &Usage) -> Graph {
    let mut graph = Graph::default();
    let mut own_states = IndexMap::<&str, usize>::new();
    let key = |name: &str| Key::Group(name.into());
    // Tables tell the uses of a module apart, which by their source lines would seem to be recursive.
    let callers = |state: StateId| {
        let mut chain = machine.procedures(state);
        if machine.call_depth() > 0 {
            chain.pop();
            chain.push(&machine[machine[state].table].name);
        }
        chain
    };
    for state in machine.state_ids() {
        let mut chain = callers(state);
        let uses = usage.of_state(state);
        *own_states.entry(chain[0]).or_default() += 1;
        graph.nodes.entry(key(chain[0])).or_default().uses += uses;
        if state == machine.start {
            graph.nodes.entry(key(chain[chain.len() - 1])).or_default().is_start = true;
        }
        if let Body::Call { entry, .. } = machine[state].body {
            chain.splice(..0, callers(entry).pop());
        }
        for (callee, caller) in chain.into_iter().tuple_windows() {
            own_states.entry(caller).or_default();
            graph.edge(&key(caller), key(callee)).uses += uses;
        }
    }
    for (name, states) in own_states {
        graph.nodes.entry(key(name)).or_default().label = {
            let (module, name) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
            [module, name]
                .into_iter()
                .filter(|part| !part.is_empty())
                .map(String::from)
                .chain([counted(states, "state")])
                .collect()
        };
    }
    let mut text = "which procedure calls which, with the states that each has of its own. Functions, and \
                    procedures that neither look nor act, have no states and are left out."
        .to_owned();
    if graph.edges.len() > MAX_CALLS_SHOWN && graph.can_be_laid_out() {
        let shortcuts = counted(graph.remove_shortcuts(), "call");
        text += &format!(" So are {shortcuts} to procedures that the caller also reaches through others.");
    }
    graph.captioned(machine, usage, &text)
}

fn is_in_start_table(machine: &Machine, state: StateId) -> bool {
    machine[state].table == machine[machine.start].table
}

fn uncalled(machine: &Machine) -> String {
    match machine.state_ids().filter(|&state| !is_in_start_table(machine, state)).count() {
        0 => String::new(),
        states => format!("The {} of the tables that it calls are not drawn. ", counted(states, "state")),
    }
}

fn of_line(line: &SourceLine) -> Group {
    let in_text = |at: usize| line.text[..at].matches('"').count() % 2 == 1;
    let comment = line.text.match_indices('#').map(|(at, _)| at).find(|&at| !in_text(at));
    let code = line.text[..comment.unwrap_or(line.text.len())].trim_end().trim_end_matches(" {");
    Group {
        name: format!("{}:{}", line.file, line.number),
        title: code.into(),
        cluster: line.phase.clone(),
        line: Some(line.number),
    }
}

/// The quotient of a machine. States without a group are outside, and going there is a return.
fn merge(machine: &Machine, usage: &Usage, group: impl Fn(StateId) -> Option<Group>) -> Graph {
    let groups = machine.state_ids().map(group).collect_vec();
    let key = |state: StateId| {
        groups[state.index()].as_ref().map_or(Key::Return, |group| Key::Group(group.name.clone()))
    };
    let mut graph = Graph::default();
    let mut contents = IndexMap::<Key, (usize, IndexSet<String>)>::new();
    for (state, group) in
        machine.state_ids().zip(&groups).filter_map(|(state, group)| Some((state, group.as_ref()?)))
    {
        let blank = || Node {
            label: vec![group.title.clone()],
            cluster: group.cluster.clone(),
            line: group.line,
            ..Node::default()
        };
        graph.nodes.entry(key(state)).or_insert_with(blank).uses += usage.of_state(state);
        let (states, verbs) = contents.entry(key(state)).or_default();
        *states += 1;
        let effects = machine[state].body.rules().iter().filter_map(|rule| rule.effect);
        verbs.extend(effects.filter_map(|effect| effect.to_string().split(' ').next().map(String::from)));
    }
    for (key, (states, verbs)) in contents {
        let summary = [counted(states, "state")].into_iter().chain(verbs.into_iter().sorted()).join(" · ");
        graph.nodes[&key].label.push(summary);
    }
    let mut entered = vec![machine.start];
    for state in machine.state_ids() {
        let from = key(state);
        if from == Key::Return {
            entered.extend(machine[state].body.successors());
            continue;
        }
        for (way, target) in machine[state].body.targets().enumerate() {
            let to = Key::of(target, key);
            if to != from && to != Key::Stuck {
                graph.edge(&from, to).uses += usage.of_way(state, way);
            }
        }
    }
    for key in entered.into_iter().unique().map(key).filter(|key| *key != Key::Return) {
        graph.nodes[&key].is_start = true;
    }
    graph
}
