//! `--check`: the run against the reference, and its connectivity.

use serde_json::json;

use super::{Attachment, RunSummary};
use crate::cli::Status;
use crate::files::Result;
use crate::numbers::grouped;
use crate::reference::{Check, CheckScope, CheckVerdict, Mode};
use crate::trial::Report;

impl Attachment for Check {
    fn finish(self: Box<Self>, _: &Report, summary: &mut RunSummary) -> Result<()> {
        let verdict @ CheckVerdict { scope, agreed, fault } = self.verdict();
        summary.row("checked", scope_in_words(scope));
        match (fault, scope) {
            (Some(fault), _) => {
                summary.row("check", format_args!("FAILED at {fault}"));
                summary.status = Status::Failure;
            }
            (None, CheckScope::Order { .. }) => {
                summary.row("check", format_args!("passed, for every step and {} tiles", grouped(agreed)));
            }
            (None, _) => summary.row("check", "passed, for every step"),
        }
        summary.json["check"] = json!({
            "result": verdict.result(),
            "reference": match scope {
                CheckScope::Order { mode: Mode::Direct, .. } => Some("direct"),
                CheckScope::Order { mode: Mode::Emulated, .. } => Some("emulated"),
                CheckScope::Heap | CheckScope::OtherMachine | CheckScope::NoSurface => None,
            },
            "invariants": matches!(scope, CheckScope::Order { invariants: true, .. }),
            "tiles": agreed,
            "fault": fault.map(|fault| {
                json!({ "step": fault.step, "node": fault.node.coordinates(), "message": fault.to_string() })
            }),
        });
        Ok(())
    }
}

fn scope_in_words(scope: CheckScope) -> String {
    match scope {
        CheckScope::Heap => "connectivity of the tiles and the agent".into(),
        CheckScope::OtherMachine => "connectivity alone, since the machine is not one of the paper's".into(),
        CheckScope::NoSurface => {
            "connectivity alone, since Algorithm 1 is not defined around a narrow hole".into()
        }
        CheckScope::Order { mode, invariants } => format!(
            "connectivity, the tile order of Algorithm 1{}, {}",
            if mode == Mode::Emulated { " on the subdivided surface" } else { "" },
            if invariants { "and P1 to P5" } else { "but not P1 to P5 (degree above 6)" }
        ),
    }
}
