//! Questions about a machine that are answered from its table alone, without a run.

mod certificate;
mod equivalence;
mod legality;
mod sets;

pub use certificate::Certificate;
pub use equivalence::{Comparison, compare};
pub use legality::{Legality, Place, Verdict, Verdicts};
