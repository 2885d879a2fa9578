//! A diagram, before it is put into any format.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};

use crate::machine::StateId;

/// Beyond these, Graphviz takes minutes over labelled edges, and the result cannot be read.
pub const MAX_LAYOUT_NODES: usize = 100;
pub const MAX_LAYOUT_EDGES: usize = 250;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A state, or the first of those that are folded into one node.
    State(StateId),
    /// The first statement of a box, by its position in the flowchart.
    Statement(usize),
    /// A phase, a procedure or a source line, by its name.
    Group(String),
    /// A way out of a procedure, by what its node says.
    Return(String),
    /// Where the arrow from nowhere begins that points to the node at this position.
    Start(usize),
    /// With its answer.
    Halt(Option<String>),
    /// Each state has its own, which spares the picture many long edges.
    Stuck(StateId),
    /// A node of a statechart, by its position among those of its procedure.
    Place(usize),
    /// A point at which a statechart cannot go on, with the text of its node, such as `stuck`.
    DeadEnd(&'static str),
    /// A node of one procedure of a statechart: the procedure's position, and the node's key within it.
    InChart(usize, Box<Key>),
}

impl Key {
    fn without_chart(&self) -> &Self {
        if let Self::InChart(_, key) = self { key } else { self }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// One state or many.
    #[default]
    State,
    Statement,
    Condition,
    Start,
    Return,
    Halt,
    Stuck,
}

#[derive(Clone, Default)]
pub struct Node {
    pub shape: Shape,
    pub lines: Vec<String>,
    /// How many states a line stands for, by its position, where that is worth saying.
    pub counts: BTreeMap<usize, usize>,
    pub tooltip: Vec<String>,
    /// The heading of the frame around it: a phase, or the procedure of an inset.
    pub frame: Option<String>,
    /// Whether some of its lines are code, as are the definitions in a node of a statechart.
    pub has_code: bool,
    /// The state that the diagram is about.
    pub is_centre: bool,
    /// `None` unless runs were counted, and tell.
    pub uses: Option<u64>,
    /// What `inspect` calls it.
    pub name: Option<String>,
    /// The states, and the statements of the flowchart, that it stands for.
    pub states: Vec<StateId>,
    pub statements: Vec<usize>,
}

/// A procedure that is drawn in a frame of its own. No edge leads into the frame or out of it.
#[derive(Clone, PartialEq)]
pub struct Inset {
    pub procedure: String,
    pub heading: String,
    /// The procedures of the diagram that call it. There are none if the diagram is about it.
    pub callers: Vec<String>,
}

/// All the ways from one node to another.
#[derive(Clone, Default)]
pub struct Edge {
    pub labels: IndexSet<String>,
    pub is_call: bool,
    pub uses: Option<u64>,
}

#[derive(Clone, Default)]
pub struct Graph {
    /// What this shows, and what was merged or left out.
    pub caption: String,
    pub nodes: IndexMap<Key, Node>,
    pub edges: IndexMap<(Key, Key), Edge>,
    pub is_sideways: bool,
    /// In the order of their nodes and edges, which come after all others.
    pub insets: Vec<Inset>,
    /// The procedures that are called and have no inset.
    pub left_out: Vec<String>,
    /// Remarks that go to standard error, and are no part of the picture.
    pub notes: Vec<String>,
}

impl Node {
    pub fn is_start(&self) -> bool {
        self.shape == Shape::Start
    }

    pub fn is_condition(&self) -> bool {
        self.shape == Shape::Condition
    }

    /// Lets its last line stand for one more state.
    pub fn add_state(&mut self, state: StateId, uses: Option<u64>) {
        self.states.push(state);
        *self.counts.entry(self.lines.len().saturating_sub(1)).or_default() += 1;
        add_uses(&mut self.uses, uses);
    }
}

impl Graph {
    /// The number of nodes other than the starts and the ends of a run or a procedure.
    pub fn boxes(&self) -> usize {
        self.nodes
            .keys()
            .filter(|key| {
                matches!(
                    key.without_chart(),
                    Key::State(_) | Key::Statement(_) | Key::Group(_) | Key::Place(_)
                )
            })
            .count()
    }

    pub fn is_statechart(&self) -> bool {
        self.nodes.keys().any(|key| matches!(key, Key::InChart(..)))
    }

    pub fn can_be_laid_out(&self) -> bool {
        self.nodes.len() <= MAX_LAYOUT_NODES && self.edges.len() <= MAX_LAYOUT_EDGES
    }

    /// Adds the node if it is new.
    pub fn node(&mut self, key: &Key) -> &mut Node {
        let end = |shape, text: &str| Node { shape, lines: vec![text.into()], ..Node::default() };
        self.nodes.entry(key.clone()).or_insert_with(|| match key.without_chart() {
            Key::Return(text) => end(Shape::Return, text),
            Key::Halt(answer) => end(Shape::Halt, answer.as_deref().unwrap_or("halt")),
            Key::Stuck(_) => end(Shape::Stuck, "stuck"),
            Key::DeadEnd(text) => end(Shape::Stuck, text),
            Key::Start(_) => end(Shape::Start, ""),
            // A procedure's module goes on a line of its own, which keeps the picture narrow.
            Key::Group(name) => Node {
                lines: name.split_inclusive('.').map(String::from).collect(),
                name: Some(name.clone()),
                ..Node::default()
            },
            Key::State(_) | Key::Statement(_) | Key::Place(_) | Key::InChart(..) => Node::default(),
        })
    }

    /// Adds an arrow from nowhere, if the node is in the graph.
    pub fn start(&mut self, key: &Key, label: Option<String>) {
        if let Some(position) = self.nodes.get_index_of(key) {
            self.edge(&Key::Start(position), key, None).labels.extend(label);
        }
    }

    /// The name of a node in DOT and in TikZ.
    pub fn node_id(&self, position: usize) -> String {
        match self.nodes.get_index(position) {
            Some((Key::Start(of), _)) => format!("start{of}"),
            _ => format!("n{position}"),
        }
    }

    /// Adds the edge and its ends if they are new, and counts further uses of it.
    pub fn edge(&mut self, from: &Key, to: &Key, uses: Option<u64>) -> &mut Edge {
        self.node(from);
        self.node(to);
        let edge = self.edges.entry((from.clone(), to.clone())).or_default();
        add_uses(&mut edge.uses, uses);
        edge
    }

    /// Each edge with the positions of its source and its target.
    pub fn numbered_edges(&self) -> impl Iterator<Item = (usize, usize, &Edge)> {
        let position = |key| self.nodes.get_index_of(key).expect("an edge joins nodes");
        self.edges.iter().map(move |((from, to), edge)| (position(from), position(to), edge))
    }

    /// The headings of the frames, each with the positions of its nodes.
    pub fn frames(&self) -> IndexMap<&str, Vec<usize>> {
        let mut frames = IndexMap::<_, Vec<_>>::new();
        for (position, node) in self.nodes.values().enumerate() {
            node.frame.iter().for_each(|frame| frames.entry(frame.as_str()).or_default().push(position));
        }
        frames
    }

    /// The sentence that names the procedures that are left out, if any are.
    pub fn left_out_in_words(&self) -> Option<String> {
        (!self.left_out.is_empty()).then(|| format!("Procedures left out: {}.", self.left_out.join(", ")))
    }

    /// Empty if the diagram is to have none.
    pub fn whole_caption(&self) -> String {
        let left_out = self.left_out_in_words().filter(|_| !self.caption.is_empty());
        left_out.map_or_else(|| self.caption.clone(), |left_out| format!("{} {left_out}", self.caption))
    }

    /// The same graph with only some of its nodes, and the edges among those.
    pub fn with_nodes(&self, keeps: impl Fn(&Node) -> bool) -> Self {
        let mut graph = self.clone();
        graph.nodes.retain(|_, node| keeps(node));
        graph.edges.retain(|(from, to), _| graph.nodes.contains_key(from) && graph.nodes.contains_key(to));
        graph
    }

    /// The same graph with only some of its insets.
    pub fn with_insets(&self, keeps: impl Fn(&Inset) -> bool) -> Self {
        let (insets, dropped): (Vec<_>, Vec<_>) = self.insets.iter().cloned().partition(keeps);
        let left_out = dropped.iter().map(|inset| &inset.procedure).chain(&self.left_out).cloned().collect();
        let graph =
            self.with_nodes(|node| dropped.iter().all(|inset| node.frame.as_ref() != Some(&inset.heading)));
        Self { insets, left_out, ..graph }
    }

    /// The same graph with all its text rewritten.
    pub fn with_text(mut self, rewrite: impl Fn(&str) -> String) -> Self {
        self.caption = rewrite(&self.caption);
        for node in self.nodes.values_mut() {
            node.lines.iter_mut().chain(&mut node.frame).for_each(|text| *text = rewrite(text));
        }
        let of_insets = self.insets.iter_mut().flat_map(|Inset { procedure, heading, callers }| {
            [procedure, heading].into_iter().chain(callers)
        });
        of_insets.chain(&mut self.left_out).for_each(|text| *text = rewrite(text));
        for edge in self.edges.values_mut() {
            edge.labels = edge.labels.iter().map(|label| rewrite(label)).collect();
        }
        self
    }
}

fn add_uses(total: &mut Option<u64>, uses: Option<u64>) {
    *total = uses.map(|uses| uses + total.unwrap_or(0)).or(*total);
}
