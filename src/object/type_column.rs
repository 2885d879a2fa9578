//! The column `type` of a node list. Its words become tile types only once a machine is known.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::import::list_number;
use crate::files::{Error, ErrorKind, Result, suggestion};
use crate::lattice::{Node, TileType};
use crate::machine::Machine;

/// An object that is coated ignores the column, so nothing in it is an error until a heap needs it.
#[derive(Debug, Default)]
pub struct TypeColumn {
    /// Each with the first line that has it.
    words: IndexMap<String, usize>,
    /// Positions among the words.
    of_node: FxHashMap<Node, usize>,
    /// The first line that gives a node a second word.
    contradiction: Option<(usize, Node)>,
}

impl TypeColumn {
    pub(super) fn insert(&mut self, node: Node, word: &str, line: usize) {
        let position =
            self.words.get_index_of(word).unwrap_or_else(|| self.words.insert_full(word.into(), line).0);
        if self.of_node.insert(node, position).is_some_and(|earlier| earlier != position) {
            self.contradiction.get_or_insert((line, node));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// A node without a word, such as one that `--repair` has added, has type 0.
    pub fn word(&self, node: Node) -> &str {
        self.of_node
            .get(&node)
            .and_then(|&position| self.words.get_index(position))
            .map_or("0", |word| word.0)
    }

    /// The types of these nodes. A word is the name of a type of the machine, or else its number.
    pub fn types(&self, nodes: &[Node], machine: &Machine) -> Result<Vec<TileType>> {
        let fault = |line, text| Error::new(format!("line {line}: {text}")).or_kind(ErrorKind::Object);
        if let Some((line, node)) = self.contradiction {
            return Err(fault(line, format!("{node} has had another type before; list each tile once")));
        }
        let named = (0..machine.tile_types.min(machine.tile_names.count())).map(|number| number as TileType);
        let names: IndexMap<_, _> = named.map(|number| (machine.tile_names.name(number), number)).collect();
        let resolve = |(word, &line): (&String, &usize)| {
            let is_type =
                |number: &f64| number.fract() == 0.0 && (0.0..machine.tile_types.into()).contains(number);
            let number = list_number(word).filter(is_type).map(|number| number as TileType);
            names.get(word).copied().or(number).ok_or_else(|| {
                let (name, last) = (&machine.name, machine.tile_types - 1);
                let example =
                    names.keys().last().map_or(String::new(), |it| format!("a name such as `{it}` or "));
                let close = suggestion(word, names.keys().map(String::as_str));
                let remedy = format!("write {example}a number from 0 to {last}, or rename the column{close}");
                fault(line, format!("`{word}` is no tile type of `{name}`; {remedy}"))
            })
        };
        let types: Vec<_> = self.words.iter().map(resolve).try_collect()?;
        Ok(nodes.iter().map(|node| self.of_node.get(node).map_or(0, |&position| types[position])).collect())
    }
}
