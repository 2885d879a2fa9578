//! One run, as a row of the CSV file.

use std::borrow::Cow;
use std::path::Path;

use crate::lattice::Node;
use crate::machine::Task;
use crate::trial::{Conclusion, Refusal};

const OBJECT_HEADER: &str = "machine,object,depot,layer,genus,outcome,steps,lower_bound,steps_over_bound,\
                             tile_types,laid_outside,check,detail,fingerprint";
const HEAP_HEADER: &str = "machine,object,start,tiles,outcome,steps,diameter_at_start,diameter_at_end,\
                           tile_types,check,detail,fingerprint";
pub const FINGERPRINT: &str = "fingerprint";
/// A column that only the files of machines with answers have.
pub const ANSWER: &str = "answer";

/// The first three columns, which tell the runs of a sweep apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub machine: String,
    pub object: String,
    pub start: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub key: Key,
    /// The number of nodes in the layer, or of tiles in the heap.
    pub size: usize,
    /// The name of a [`Conclusion`].
    pub outcome: String,
    pub answer: Option<String>,
    pub steps: u64,
    pub tile_types: usize,
    pub figures: Figures,
    /// Empty without a check, `passed`, or the kind of fault.
    pub check: String,
    /// What went wrong, in words.
    pub detail: String,
}

/// The columns that depend on the task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figures {
    /// An object with a narrow hole has no genus, and only the task `coat` has a lower bound. A tile
    /// counts as laid outside the layer even if it was taken up again.
    Object { genus: Option<u32>, lower_bound: Option<u64>, laid_outside: u64 },
    /// Tiles that are not connected have no diameter.
    Heap { diameter_at_start: Option<u32>, diameter_at_end: Option<u32> },
}

pub fn header(task: Task) -> &'static str {
    if task.starts_from_heap() { HEAP_HEADER } else { OBJECT_HEADER }
}

/// pandas writes 441.0 in a column that has an empty cell, and R writes 100000 as 1e+05.
fn whole_number(text: &str) -> Option<u64> {
    let is_whole = |number: &f64| number.fract() == 0.0 && *number >= 0.0;
    text.parse().ok().or_else(|| Some(text.parse().ok().filter(is_whole)? as u64))
}

fn optional(value: Option<impl ToString>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

impl Key {
    pub fn new(machine: &str, object: &Path, start: Node) -> Self {
        // A spreadsheet would compute a cell that begins like a formula. Only a relative path can.
        let inert = |name: &str| {
            if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
                format!("./{name}")
            } else {
                name.to_owned()
            }
        };
        Self { machine: inert(machine), object: inert(&object.to_string_lossy()), start: start.to_string() }
    }
}

impl Row {
    pub(super) fn did_its_task(&self) -> bool {
        [Conclusion::Coated, Conclusion::Aligned, Conclusion::Halted]
            .map(Conclusion::name)
            .contains(&&*self.outcome)
    }

    pub fn failed(&self) -> bool {
        !self.did_its_task() || !["", "passed"].contains(&&*self.check)
    }

    /// What the check has found, if anything, stays in front of the judge's words.
    pub(super) fn refuse(&mut self, refusal: &Refusal) {
        self.outcome = Conclusion::Refused.name().into();
        self.detail += &format!("{}{refusal}", if self.detail.is_empty() { "" } else { "; " });
    }

    /// The ratio of steps to the lower bound, which only a coating has.
    pub(super) fn thousandths_of_bound(&self) -> Option<u64> {
        let Figures::Object { lower_bound: Some(lower_bound), .. } = self.figures else { return None };
        Some((self.steps as f64 / lower_bound as f64 * 1000.0).round() as u64)
    }

    /// The cells with the names of their columns, without the fingerprint. Their order and their
    /// spelling go into the fingerprints that users have stored.
    pub(super) fn cells(&self) -> Vec<(&'static str, String)> {
        let Self { key, outcome, check, detail, .. } = self.clone();
        let (steps, tile_types) = (self.steps.to_string(), self.tile_types.to_string());
        let mut cells = vec![key.machine, key.object, key.start, self.size.to_string()];
        let header = match self.figures {
            Figures::Object { genus, lower_bound, laid_outside } => {
                let ratio =
                    optional(self.thousandths_of_bound().map(|it| format!("{:?}", it as f64 / 1000.0)));
                let (bound, outside) = (optional(lower_bound), laid_outside.to_string());
                cells.extend([optional(genus), outcome, steps, bound, ratio, tile_types, outside]);
                OBJECT_HEADER
            }
            Figures::Heap { diameter_at_start: start, diameter_at_end: end } => {
                cells.extend([outcome, steps, optional(start), optional(end), tile_types]);
                HEAP_HEADER
            }
        };
        cells.extend([check, detail]);
        let named = cells.into_iter().zip(header.split(',')).map(|(cell, name)| (name, cell));
        named.chain(self.answer.clone().map(|answer| (ANSWER, answer))).collect()
    }

    /// Reads what [`Self::cells`] gave, also after pandas or R has saved it. `None` for anything else.
    pub(super) fn read<'c>(task: Task, cell: impl Fn(&str) -> Option<Cow<'c, str>>) -> Option<Self> {
        let text = |name| cell(name).map(Cow::into_owned);
        // R writes NA for an empty cell.
        let words = |name| text(name).map(|words| if words == "NA" { String::new() } else { words });
        let number = |name| whole_number(cell(name)?.trim());
        let optional = |name| number(name)?.try_into().ok();
        let (start, size, figures) = if task.starts_from_heap() {
            let [diameter_at_start, diameter_at_end] = ["diameter_at_start", "diameter_at_end"].map(optional);
            ("start", "tiles", Figures::Heap { diameter_at_start, diameter_at_end })
        } else {
            let (lower_bound, laid_outside) = (number("lower_bound"), number("laid_outside")?);
            ("depot", "layer", Figures::Object { genus: optional("genus"), lower_bound, laid_outside })
        };
        Some(Self {
            key: Key { machine: text("machine")?, object: text("object")?, start: text(start)? },
            size: number(size)? as usize,
            outcome: text("outcome")?,
            answer: text(ANSWER).filter(|answer| !answer.is_empty()),
            steps: number("steps")?,
            tile_types: number("tile_types")? as usize,
            figures,
            check: words("check")?,
            detail: words("detail")?,
        })
    }
}
