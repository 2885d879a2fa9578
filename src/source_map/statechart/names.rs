//! A node goes by its phase, or else by its procedure. Several in one get letters: `LAP.a`, `LAP.b`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Chart;
use crate::machine::Machine;

pub fn give(charts: &mut [Chart], machine: &Machine) {
    let line = |statement: usize| &machine[machine.flowchart.statements[statement].line];
    let owner = |statement| (&*line(statement).procedure, line(statement).phase.as_deref());
    let nodes = charts.iter().flat_map(|chart| &chart.nodes);
    let sizes = nodes.counts_by(|node| owner(node.statements[0]));
    let namesakes = sizes.keys().counts_by(|&owner| short_name(owner));
    let mut named = FxHashMap::<_, usize>::default();
    for node in charts.iter_mut().flat_map(|chart| &mut chart.nodes) {
        let owner @ (procedure, phase) = owner(node.statements[0]);
        node.name = match namesakes[short_name(owner)] {
            1 => short_name(owner).into(),
            _ => [procedure].into_iter().chain(phase).join("."),
        };
        if sizes[&owner] > 1 {
            let earlier = named.entry(owner).or_default();
            node.name += &format!(".{}", letters(*earlier));
            *earlier += 1;
        }
    }
}

fn short_name<'m>((procedure, phase): (&'m str, Option<&'m str>)) -> &'m str {
    phase.or(procedure.rsplit('.').next()).unwrap_or(procedure)
}

/// `a` to `z`, then `aa`, `ab` and so on.
fn letters(position: usize) -> String {
    let last = char::from(b'a' + (position % 26) as u8);
    (position / 26).checked_sub(1).map(letters).unwrap_or_default() + &last.to_string()
}
