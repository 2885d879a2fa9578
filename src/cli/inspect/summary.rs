//! Where the states of a machine come from.

use super::Brevity;
use crate::cli::compile::form;
use crate::inspect::Census;
use crate::machine::Machine;
use crate::numbers::grouped;

const VALUES_SHOWN: usize = 16;

pub fn describe(machine: &Machine, brevity: Brevity) -> Vec<String> {
    let Census { phases, procedures } = Census::of(machine);
    let (start, states) = (&machine[machine.start].name, grouped(machine.states.len()));
    let mut lines =
        vec![format!("{}: {states} states in {}, starting in {start}", machine.name, form(machine))];
    lines.extend((!machine.about.is_empty()).then(|| machine.about.clone()));
    lines.extend(tile_types(machine, brevity));
    let names =
        phases.iter().map(|phase| phase.name).chain(procedures.iter().map(|procedure| procedure.name));
    let width = names.map(|name| name.chars().count()).fold(9, usize::max);
    if !phases.is_empty() {
        lines.push(format!("\n{:width$}  {:>7}", "phase", "states"));
    }
    for phase in phases {
        let called = match phase.in_called_tables {
            0 => String::new(),
            count => format!("  and {} in tables that it calls", grouped(count)),
        };
        lines.push(format!("{:width$}  {:>7}{called}", phase.name, grouped(phase.states)));
    }
    lines.push(format!("\n{:width$}  {:>7}  with expanded callees  widest variables", "procedure", "states"));
    for procedure in procedures {
        let [own, all] = [procedure.states, procedure.with_callees].map(grouped);
        let line = format!("{:width$}  {own:>7}  {all:>21}  {}", procedure.name, procedure.widest_variables);
        lines.push(line.trim_end().into());
    }
    lines
}

/// The number of tile types, and the names of their fields and values.
fn tile_types(machine: &Machine, brevity: Brevity) -> Vec<String> {
    let names = &machine.tile_names;
    let fields = names.fields.iter().map(|field| {
        let values = brevity.cut("", VALUES_SHOWN, field.values.iter().cloned()).join(", ");
        if names.is_enum() { format!("  {values}") } else { format!("  {}: {values}", field.name) }
    });
    std::iter::once(format!("\ntile types: {}", grouped(machine.tile_types))).chain(fields).collect()
}
