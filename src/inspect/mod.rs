//! Questions about a table: which states stand for a part of the program, what one of them does on a
//! view, and which run passes it.

mod census;
mod selection;
mod variables;
mod view;
mod witness;

pub use census::Census;
pub use selection::{Selected, Selection};
pub use view::{Decided, parse_view};
pub use witness::WitnessSearch;
