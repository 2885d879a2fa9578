//! Lists. A program may use a long list once for each of its elements, so no use may pass the whole list again.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluated, Evaluator, Frame};
use crate::language::Span;
use crate::language::program::{Expression, Type};
use crate::lower::flow::Flow;
use crate::lower::value::{Value, ValueId};
use crate::machine::Decision;

const MAX_RANGE: i64 = 1 << 16;

/// What is found out about a long list is cached, and this length is where long lists begin. The cache
/// changes only the speed, and never the result.
pub const LONG_LIST: usize = 32;

/// Indexing a list takes about as long as this many searches through it.
const SEARCHES_BEFORE_INDEX: usize = 32;

#[derive(Default)]
struct Searches {
    count: usize,
    /// The first position of each element.
    index: Option<FxHashMap<ValueId, usize>>,
}

/// What is cached about lists. Expressions and types are identified by their addresses, and not by their
/// spans: if a module is used twice, one span can stand for two different lists.
#[derive(Default)]
pub struct Lists {
    /// The list for each range, by the range's least and greatest number.
    ranges: FxHashMap<[i32; 2], ValueId>,
    /// The value of each long list like `[1, 2, 3]` whose elements are all constant, by its first element's
    /// address.
    written: FxHashMap<*const Expression, Decision>,
    searches: FxHashMap<ValueId, Searches>,
    /// The lists that are known to fit a type.
    pub admitted: FxHashSet<(ValueId, *const Type)>,
}

impl Evaluator<'_> {
    pub(super) fn list(&mut self, elements: Rc<[ValueId]>) -> Evaluated<ValueId> {
        self.spend(elements.len())?;
        Ok(self.values.add(Value::List(elements)))
    }

    /// The value of `[a, b, c]`.
    pub(super) fn written_list(
        &mut self,
        flow: &Flow,
        frame: &mut Frame,
        elements: &[Expression],
    ) -> Evaluated {
        let is_long = elements.len() >= LONG_LIST;
        if is_long && let Some(&list) = self.lists.written.get(&elements.as_ptr()) {
            return Ok(list);
        }
        let list =
            self.with_values(flow, frame, elements, &|this, values| Ok(this.list(values.into())?.always()))?;
        if is_long && elements.iter().all(|element| self.is_constant(element)) {
            self.lists.written.insert(elements.as_ptr(), list);
        }
        Ok(list)
    }

    pub(super) fn range(&mut self, ends: &[ValueId], span: Span) -> Evaluated<ValueId> {
        let [least, greatest] = [ends[0], ends[1]].map(|end| self.values.as_int(end).unwrap_or(0));
        if i64::from(greatest) - i64::from(least) >= MAX_RANGE {
            let problem = format!("this range has more than {MAX_RANGE} values");
            return Ok(self.values.error(span, problem, "shorten it"));
        }
        if let Some(&list) = self.lists.ranges.get(&[least, greatest]) {
            return Ok(list);
        }
        let elements = (least..=greatest).map(|number| self.values.int(number)).collect();
        let list = self.list(elements)?;
        Ok(*self.lists.ranges.entry([least, greatest]).or_insert(list))
    }

    /// The first position of an element in a list.
    pub(super) fn position(&mut self, element: ValueId, list: ValueId) -> Evaluated<Option<usize>> {
        let elements = self.values.as_list(list).cloned().unwrap_or_default();
        if elements.len() >= LONG_LIST {
            if let Some(searches) =
                self.lists.searches.get_mut(&list).filter(|searches| searches.count >= SEARCHES_BEFORE_INDEX)
            {
                let index = searches
                    .index
                    .get_or_insert_with(|| elements.iter().copied().zip(0..elements.len()).rev().collect());
                return Ok(index.get(&element).copied());
            }
            self.lists.searches.entry(list).or_default().count += 1;
        }
        self.spend(elements.len() / 16)?;
        Ok(elements.iter().position(|&other| other == element))
    }
}
