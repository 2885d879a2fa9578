//! Checks on the call graph: no recursion, and no constant that depends on the view.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use crate::language::program::{Program, RoutineId, RoutineKind};
use crate::language::source::{Diagnostic, Span};

const MAX_CALL_DEPTH: usize = 64;

/// What the bodies of the routines refer to.
#[derive(Default)]
pub struct Uses {
    /// Caller, callee, and the place of the call.
    pub calls: Vec<(RoutineId, RoutineId, Span)>,
    /// Routines that look at the view themselves.
    pub looks: Vec<RoutineId>,
}

/// Also fills in which routines read the view.
pub fn check(program: &mut Program, uses: &Uses) -> Vec<Diagnostic> {
    let mut graph: DiGraphMap<RoutineId, Span> = uses.calls.iter().copied().collect();
    for &routine in &uses.looks {
        graph.add_node(routine);
        program.routines[routine.0].reads_view = true;
    }
    let mut diagnostics = Vec::new();
    let mut depths = vec![0; program.routines.len()];
    // Callees come before their callers.
    for group in kosaraju_scc(&graph) {
        let caller = group[0];
        if group.len() > 1 || graph.contains_edge(caller, caller) {
            diagnostics.push(recursion(program, &graph, &group));
            continue;
        }
        depths[caller.0] = graph.neighbors(caller).map(|callee| depths[callee.0] + 1).max().unwrap_or(0);
        let looks_indirectly = graph.neighbors(caller).any(|callee| program.routine(callee).reads_view);
        let routine = &mut program.routines[caller.0];
        routine.reads_view |= looks_indirectly;
        if routine.reads_view && routine.kind == RoutineKind::Constant {
            diagnostics.push(looks_too_early(routine.span));
        }
        if depths[caller.0] == MAX_CALL_DEPTH + 1 {
            let problem = format!("calls from here nest more than {MAX_CALL_DEPTH} deep");
            diagnostics.push(Diagnostic::new(routine.span, problem, "merge some of the routines on the way"));
        }
    }
    diagnostics
}

pub fn looks_too_early(span: Span) -> Diagnostic {
    let problem = "this is computed at compile time, when there is no view to look at";
    Diagnostic::new(span, problem, "make it a `fn`, or assign it in a `proc`")
}

fn recursion(program: &Program, graph: &DiGraphMap<RoutineId, Span>, group: &[RoutineId]) -> Diagnostic {
    let first = program.routine(group.iter().copied().min().unwrap_or(group[0]));
    let problem = format!("recursion: `{}` calls itself", first.name);
    let remedy = "a finite automaton has no stack to grow; write a loop over bounded variables";
    let calls =
        group.iter().take(8).filter_map(|&caller| graph.edges(caller).find(|(_, to, _)| group.contains(to)));
    calls.fold(Diagnostic::new(first.span, problem, remedy), |diagnostic, (caller, callee, &span)| {
        let [caller, callee] = [caller, callee].map(|id| &program.routine(id).name);
        diagnostic.with_note(span, format!("`{caller}` calls `{callee}`"))
    })
}
