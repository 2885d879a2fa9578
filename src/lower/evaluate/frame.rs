//! The values of a routine's variables.

use std::ops::{Index, IndexMut};

use crate::lower::liveness::Variables;
use crate::lower::value::ValueId;

/// A long procedure has thousands of variables, of which few are needed at one time. So a frame lists only
/// those that have a value, by their positions in [`Flow`](crate::lower::flow::Flow), in ascending order.
/// All others are [`ValueId::UNSET`].
#[derive(Clone, Default, PartialEq)]
pub struct Frame(Vec<(u32, ValueId)>);

impl Frame {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Forgets all variables but these.
    pub fn keep(&mut self, variables: &Variables) {
        self.0.retain(|&(variable, _)| variables.contains(variable as usize));
    }

    pub fn values_of(&self, variables: &Variables) -> Vec<ValueId> {
        variables.iter().map(|variable| self[variable]).collect()
    }

    fn position(&self, variable: usize) -> Result<usize, usize> {
        match self.0.get(variable) {
            // In a short routine, most variables stand at their own position.
            Some(&(own, _)) if own as usize == variable => Ok(variable),
            _ => self.0.binary_search_by_key(&(variable as u32), |&(own, _)| own),
        }
    }
}

impl Index<usize> for Frame {
    type Output = ValueId;

    fn index(&self, variable: usize) -> &ValueId {
        self.position(variable).map_or(&ValueId::UNSET, |position| &self.0[position].1)
    }
}

impl IndexMut<usize> for Frame {
    fn index_mut(&mut self, variable: usize) -> &mut ValueId {
        let position = self.position(variable).unwrap_or_else(|position| {
            self.0.insert(position, (variable as u32, ValueId::UNSET));
            position
        });
        &mut self.0[position].1
    }
}
