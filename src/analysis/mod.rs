//! Questions about a machine that are answered from its table alone, without a run.

mod certificate;
mod equivalence;
mod legality;
mod sets;
mod wording;

pub use certificate::Certificate;
pub use equivalence::{Comparison, compare};
pub use legality::{Legality, Place, Verdict, Verdicts};
pub use wording::{Paragraph, Wording};
