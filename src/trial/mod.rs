//! One run of a machine at its task, judged afterwards from the world that it left.

mod flaws;
mod outcome;
mod pictured;
mod report;
pub mod setup;

pub use crate::interpret::Cache;
pub use outcome::{Conclusion, Outcome};
pub use pictured::Trial;
pub use report::{HeapSize, Report};
