//! What hover and completion say of the names that have no declaration.

use lsp_types::CompletionItemKind as Kind;

use crate::lattice::Direction;

pub struct BuiltIn {
    pub name: &'static str,
    pub kind: Kind,
    /// How the name would be declared, or else how it is used.
    pub form: String,
    pub meaning: &'static str,
}

/// Each function's form and its meaning.
const FUNCTIONS: [(&str, &str); 18] = [
    ("is_empty(cell: Offset) -> bool", "Whether the cell holds nothing. A cell is HERE or a direction."),
    ("is_object(cell: Offset) -> bool", "Whether the cell is part of the object."),
    ("is_tiled(cell: Offset) -> bool", "Whether the cell holds a tile or the depot."),
    ("is_depot(cell: Offset) -> bool", "Whether the cell holds the depot."),
    ("tile(cell: Offset)", "The cell's tile, as a value of the type that is marked `tile`; or none."),
    ("tile_type(cell: Offset) -> int", "The number of the type of the cell's tile; 0 without a tile."),
    ("tile_bits(cell: Offset, mask: int) -> int", "Those bits of tile_type(cell) that the mask has."),
    ("any(CONDITION for x in LIST) -> bool", "Whether the condition holds for some element."),
    ("all(CONDITION for x in LIST) -> bool", "Whether the condition holds for every element."),
    ("count(CONDITION for x in LIST) -> int", "For how many elements the condition holds."),
    ("first(VALUE for x in LIST if CONDITION)", "The value for the first element that fits; or none."),
    ("length(LIST) -> int", "The number of elements."),
    ("position(ELEMENT, LIST) -> int?", "Where the element first stands, counted from 0; or none."),
    ("abs(a: int) -> int", "The number without its sign."),
    ("min(a: int, b: int) -> int", "The lesser of two numbers."),
    ("max(a: int, b: int) -> int", "The greater of two numbers."),
    ("dot(u: Offset, v: Offset) -> int", "The scalar product."),
    ("cross_product(u: Offset, v: Offset) -> Offset", "The vector product."),
];

const TYPES: [(&str, &str); 4] = [
    ("bool", "true or false."),
    ("int", "Any integer. A `var` needs a range instead, such as 0..5."),
    ("Direction", "One of the twelve ways to a neighbouring node."),
    ("Offset", "Any (x, y, z). A `var` needs Offset(R) instead, which keeps each coordinate within R of 0."),
];

pub fn all() -> impl Iterator<Item = BuiltIn> {
    let constant = |name, value: String, meaning| BuiltIn {
        name,
        kind: Kind::Constant,
        form: format!("const {name} = {value}"),
        meaning,
    };
    let directions = Direction::all()
        .map(move |way| constant(way.name(), way.vector().to_string(), "The way to a neighbouring node."));
    let listed = format!("[{}]", Direction::all().map(Direction::name).collect::<Vec<_>>().join(", "));
    let constants = [
        constant("HERE", "(0, 0, 0)".into(), "The agent's own cell."),
        constant("DIRECTIONS", listed, "The ways to all twelve neighbours."),
    ];
    let functions = FUNCTIONS.map(|(form, meaning)| {
        let name = form.split_once('(').map_or(form, |(name, _)| name);
        BuiltIn { name, kind: Kind::Function, form: format!("fn {form}"), meaning }
    });
    let types = TYPES.map(|(name, meaning)| BuiltIn { name, kind: Kind::Struct, form: name.into(), meaning });
    directions.chain(constants).chain(functions).chain(types)
}

pub fn named(name: &str) -> Option<BuiltIn> {
    all().find(|known| known.name == name)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    #[test]
    fn these_are_the_names_that_the_checker_knows() {
        let known = crate::language::built_in_names().chain(["any", "all", "count", "first"]);
        assert_eq!(super::all().map(|it| it.name).collect::<BTreeSet<_>>(), known.collect());
    }
}
