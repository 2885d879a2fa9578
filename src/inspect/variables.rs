//! Conditions on the variables of a state, which a table stores as text.

use itertools::Itertools;

use crate::files::{Error, Result, suggestion};
use crate::machine::{Machine, State};

/// `VARIABLE=VALUE`, where fields may follow the variable, as in `next.corner=DNW`.
pub struct Condition<'a> {
    /// The variable and its fields, as they were written.
    path: &'a str,
    value: &'a str,
}

impl<'a> Condition<'a> {
    /// Refuses a variable or a field that no state of the machine has.
    pub fn parse(machine: &Machine, text: &'a str) -> Result<Self> {
        let Some((path, value)) = text.split_once('=').map(|(path, value)| (path.trim(), value.trim()))
        else {
            return Err(Error::new(format!("--where {text}: write VARIABLE=VALUE, such as dart=N")));
        };
        // The longest part of the path that some state has tells what is wrong with the rest.
        let mut known = path;
        while values(machine, known).is_empty() {
            let Some((record, field)) = known.rsplit_once('.') else {
                let names = machine.states.iter().flat_map(|state| state.origin.assignments());
                let close = suggestion(path, names.map(|(name, _)| name).unique());
                return Err(Error::new(format!(
                    "no state has a variable `{known}`; `inspect` lists the widest{close}"
                )));
            };
            let held = values(machine, record);
            if let Some(example) = held.iter().max_by_key(|value| value.len()) {
                let close =
                    suggestion(field, held.iter().flat_map(|value| fields(value)).map(|(name, _)| name));
                return Err(Error::new(format!(
                    "`{record}` has no field `{field}`; its values are such as `{example}`{close}"
                )));
            }
            known = record;
        }
        Ok(Self { path, value })
    }

    pub fn holds(&self, state: &State) -> bool {
        values_in(state, self.path).any(|held| self.is_value(held))
    }

    /// Says so if no state at all has the value.
    pub fn hint(&self, machine: &Machine) -> Option<String> {
        let (Self { path, value }, held) = (self, values(machine, self.path));
        let is_held = held.iter().any(|held| self.is_value(held));
        (!is_held).then(|| format!("`{path}` is never `{value}`{}", suggestion(value, held)))
    }

    /// Spaces do not count, and either side may leave out the names of a record's fields.
    fn is_value(&self, held: &str) -> bool {
        let [held, wanted] = [held, self.value].map(|text| text.split_whitespace().join(""));
        held == wanted || without_field_names(&held) == wanted || held == without_field_names(&wanted)
    }
}

fn values<'m>(machine: &'m Machine, path: &str) -> Vec<&'m str> {
    machine.states.iter().flat_map(|state| values_in(state, path)).unique().collect()
}

/// A flat state can have several variables of one name, from the procedures around it.
fn values_in<'m>(state: &'m State, path: &str) -> impl Iterator<Item = &'m str> {
    state.origin.assignments().filter_map(move |(variable, value)| {
        let mut names = path.strip_prefix(variable)?.split('.');
        names.next().filter(|rest| rest.is_empty())?;
        names.try_fold(value, |record, wanted| {
            fields(record).into_iter().find(|&(name, _)| name == wanted).map(|(_, value)| value)
        })
    })
}

/// The names and values in a record such as `Next(corner=DNW, far=(2, 0, 0))`; none in other values.
fn fields(value: &str) -> Vec<(&str, &str)> {
    let inside =
        value.strip_suffix(')').and_then(|open| open.split_once('(')).map_or("", |(_, inside)| inside);
    let mut depth = 0;
    let parts = inside.split(|character| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        character == ',' && depth == 0
    });
    parts.filter_map(|part| part.trim().split_once('=')).collect()
}

fn without_field_names(value: &str) -> String {
    let parts = value.split_inclusive(['(', ',']);
    parts.map(|part| part.split_once('=').map_or(part, |(_, rest)| rest)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_is_split_at_its_own_commas_only() {
        let record = "Trip(far=(2, 0, 0), next=Next(corner=DNW, hidden=none), ways=[N, S])";
        let expected = [("far", "(2, 0, 0)"), ("next", "Next(corner=DNW, hidden=none)"), ("ways", "[N, S]")];
        assert_eq!(fields(record), expected);
        assert_eq!(fields("(2, 0, 0)"), []);
        assert_eq!(without_field_names(&record.replace(' ', "")), "Trip((2,0,0),Next(DNW,none),[N,S])");
    }
}
