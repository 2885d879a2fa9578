//! Conditions on the variables of a state.

use itertools::Itertools;

use crate::files::{Error, Result, suggestion};
use crate::machine::{Machine, State, Value};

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
                let names = machine.states.iter().flat_map(|state| &state.origin.values);
                let close = suggestion(path, names.map(|variable| variable.name.as_str()).unique());
                return Err(Error::new(format!(
                    "no state has a variable `{known}`; `inspect` lists the widest{close}"
                )));
            };
            let held = values(machine, record);
            if let Some(example) = held.iter().max_by_key(|value| value.to_string().len()) {
                let close = suggestion(
                    field,
                    held.iter().flat_map(|value| value.fields()).map(|(name, _)| name.as_str()),
                );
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
        let held = held.iter().map(ToString::to_string).collect_vec();
        (!is_held).then(|| {
            format!("`{path}` is never `{value}`{}", suggestion(value, held.iter().map(String::as_str)))
        })
    }

    /// Spaces do not count, and either side may leave out the names of a record's fields.
    fn is_value(&self, held: &Value) -> bool {
        let [named, unnamed, wanted] = [&held.to_string(), &held.without_field_names(), self.value]
            .map(|text| text.split_whitespace().join(""));
        let parts = wanted.split_inclusive(['(', ',']);
        let wanted_unnamed: String =
            parts.map(|part| part.split_once('=').map_or(part, |(_, rest)| rest)).collect();
        named == wanted || unnamed == wanted || named == wanted_unnamed
    }
}

fn values<'m>(machine: &'m Machine, path: &str) -> Vec<&'m Value> {
    machine.states.iter().flat_map(|state| values_in(state, path)).unique().collect()
}

/// A flat state can have several variables of one name, from the procedures around it.
fn values_in<'m>(state: &'m State, path: &str) -> impl Iterator<Item = &'m Value> {
    state.origin.values.iter().filter_map(move |variable| {
        let mut names = path.strip_prefix(&variable.name)?.split('.');
        names.next().filter(|rest| rest.is_empty())?;
        names.try_fold(&variable.value, |record, wanted| {
            record.fields().iter().find(|(name, _)| name == wanted).map(|(_, value)| value)
        })
    })
}
