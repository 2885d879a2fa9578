//! Finds the state, the phase or the procedure that a user names.

use itertools::Itertools;

use super::{Automaton, Families, StateId};
use crate::files::{Error, ErrorKind, Result, suggestion};

pub fn unknown_name(message: String) -> Error {
    Error::new(message).or_kind(ErrorKind::UnknownName)
}

impl Automaton {
    /// By its stored name, or by the one that it has in a diagram, such as `EXTEND.2(SW)`.
    pub(crate) fn find_state(&self, name: &str) -> Result<StateId> {
        let states = self
            .state_named(name)
            .map_or_else(|| Families::of(self).find(self, name), |one| Ok(vec![one]))?;
        states.iter().copied().exactly_one().map_err(|_| {
            let stem = name.rsplit_once('(').map_or(name, |(stem, _)| stem);
            unknown_name(format!(
                "`{name}` stands for {} states; name one by its direction, as in `{stem}(N)`",
                states.len()
            ))
        })
    }

    pub(crate) fn require_phase(&self, name: &str) -> Result<()> {
        let phases = self.lines.iter().filter_map(|line| line.phase.as_deref()).unique().collect_vec();
        if phases.contains(&name) {
            return Ok(());
        }
        let known = if phases.is_empty() { "none".into() } else { phases.join(", ") };
        Err(unknown_name(format!(
            "`{}` has no phase `{name}`; it has {known}{}",
            self.name,
            suggestion(name, phases)
        )))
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
                Err(unknown_name(format!(
                    "`{}` has no procedure `{name}` to show; `inspect` lists those with states{close}",
                    self.name
                )))
            }
            ref several => {
                Err(unknown_name(format!("`{name}` could be {}; give the full name", several.join(" or "))))
            }
        }
    }
}
