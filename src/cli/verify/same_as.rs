//! `--same-as`: the comparison of two machines, in words.

use itertools::{Itertools, izip};

use crate::analysis::{self, Comparison};
use crate::cli::Status;
use crate::files::{Error, Result};
use crate::interpret::{Control, End};
use crate::lattice::{Action, View};
use crate::lower::{self, Settings};
use crate::machine::{Machine, TileNames};
use crate::world::Objection;

/// Gives the text and the status, and adds the same to `json`.
pub fn compare(
    names @ [a, b]: [&str; 2],
    machines: [&Machine; 2],
    json: &mut serde_json::Value,
) -> Result<(String, Status)> {
    require_flat(names, machines)?;
    let comparison = analysis::compare(machines).map_err(|_| {
        Error::new(format!("{a} and {b} are too intricate to compare; try smaller parts of them"))
    })?;
    json["same"] = (comparison == Comparison::Alike).into();
    if let Comparison::StartsDiffer([one, other]) = comparison {
        let reason = format!("{a} starts {one}, and {b} {other}");
        (json["difference"], json["reason"]) = (serde_json::json!([]), reason.as_str().into());
        return Ok((format!("{a} and {b} differ: {reason}.\n"), Status::Failure));
    }
    let Comparison::Different { witness, is_shortest } = comparison else {
        let have_same_types = machines[0].tile_types == machines[1].tile_types;
        let shared = if have_same_types { "" } else { " with the tile types that both have" };
        return Ok((format!("{a} and {b} act alike on every sequence of views{shared}.\n"), Status::Success));
    };
    // Types are compared by their numbers, so a name is shown only if it means the same to both.
    let names =
        machines.iter().map(|machine| &machine.tile_names).all_equal_value().cloned().unwrap_or_default();
    json["difference"] = witness.iter().map(|view| names.view_in_words(view)).collect();
    let [first, second] = machines.map(|machine| actions(machine, &witness, &names));
    let steps = izip!(1.., &witness, first, second).map(|(number, view, first, second)| {
        let outcome = if number < witness.len() { first } else { format!("{a}: {first}; {b}: {second}") };
        format!("{number:>4}  {}\n        {outcome}\n", names.view_in_words(view))
    });
    let sequence = if is_shortest {
        "A shortest sequence of views"
    } else {
        "A sequence of views, perhaps not the shortest,"
    };
    Ok((format!("{a} and {b} differ. {sequence} that shows it:\n{}", steps.format("")), Status::Failure))
}

/// Advises expanding the calls only after seeing that it works.
fn require_flat(names: [&str; 2], machines: [&Machine; 2]) -> Result<()> {
    let linked =
        names.into_iter().zip(machines).filter(|(_, machine)| machine.call_depth() > 0).collect_vec();
    let Some((first, _)) = linked.first() else { return Ok(()) };
    let too_large = linked
        .iter()
        .find(|(name, machine)| lower::flatten(name.as_ref(), machine, Settings::default()).is_err());
    Err(Error::new(match too_large {
        None => format!(
            "{first} is linked, and --same-as compares flat machines; expand it with `compile --flat`"
        ),
        Some((name, _)) => format!(
            "{name} is linked and too large to expand, and --same-as compares flat machines; \
             run both on the same objects with `run --trace FILE`, and compare the files"
        ),
    }))
}

/// What a machine does on each of a sequence of views, from its start.
fn actions(machine: &Machine, views: &[View], names: &TileNames) -> Vec<String> {
    let (mut control, mut passed) = (Control::new(machine), Vec::new());
    let out_of_range = |new: u32| format!("retype {new}, which is out of range");
    let action = |view| {
        let decided = control.decide(machine, view, &mut passed);
        match (decided, passed.last().and_then(|pass| pass.answer(machine))) {
            (_, Some(answer)) => format!("halt {}", machine[answer]),
            (Ok(Action::Retype(new)), _) if u32::from(new) >= machine.tile_types => out_of_range(new.into()),
            (Err(End::Refused(_, Objection::Overflow(new))), _) => out_of_range(new),
            (Ok(action), None) => names.action_in_words(action),
            (Err(_), None) => "stuck".into(),
        }
    };
    views.iter().map(action).collect()
}
