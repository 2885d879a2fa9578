//! Finds the state or the procedure that a user names.

use itertools::Itertools;

use super::{Automaton, StateId};
use crate::files::{Error, ErrorKind, Result, suggestion};

fn unknown(message: String) -> Error {
    Error::new(message).or_kind(ErrorKind::UnknownName)
}

impl Automaton {
    pub(crate) fn find_state(&self, name: &str) -> Result<StateId> {
        self.state_named(name).ok_or_else(|| {
            let close = suggestion(name, self.states.iter().map(|state| state.name.as_str()));
            unknown(format!(
                "`{}` has no state `{name}`; `inspect --procedure NAME` lists some{close}",
                self.name
            ))
        })
    }

    /// The full name of one of the `known` procedures, whose module may be left out if that leaves no doubt.
    pub(crate) fn find_procedure<'m>(
        &self,
        name: &str,
        known: impl Iterator<Item = &'m str>,
    ) -> Result<&'m str> {
        let known = known.unique().collect_vec();
        let short = |full: &'m str| full.rsplit('.').next().unwrap_or(full);
        if let Some(exact) = known.iter().find(|&&full| full == name) {
            return Ok(exact);
        }
        match known.iter().copied().filter(|&full| short(full) == name).collect_vec()[..] {
            [only] => Ok(only),
            [] => {
                let close = suggestion(name, known.iter().flat_map(|&full| [full, short(full)]));
                Err(unknown(format!(
                    "`{}` has no procedure `{name}` to show; `inspect` lists those with states{close}",
                    self.name
                )))
            }
            ref several => {
                Err(unknown(format!("`{name}` could be {}; give the full name", several.join(" or "))))
            }
        }
    }
}
