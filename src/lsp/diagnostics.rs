//! Errors, warnings and marks, as the editor gets them.

use std::collections::BTreeMap;

use itertools::Itertools;
use lsp_types::{
    Diagnostic as Shown, DiagnosticRelatedInformation, DiagnosticSeverity as Severity, DiagnosticTag,
    PublishDiagnosticsParams,
};

use super::analysis::Analysis;
use super::documents::Identity;
use super::workspace::{InFile, Workspace};
use crate::language::{Diagnostic, NameKind, Span, in_source_order};

/// The most errors, and the most warnings, that are shown of one program.
const MAX_SHOWN: usize = 200;

/// What there is to show in each file. Every open file is listed, even if it has nothing.
pub fn of(workspace: &Workspace) -> BTreeMap<Identity, PublishDiagnosticsParams> {
    let mut files = BTreeMap::new();
    for (identity, document) in &workspace.documents {
        let diagnostics = workspace.open_file(identity).map(dead_lines).unwrap_or_default();
        let (uri, version) = (document.uri.clone(), Some(document.version));
        files.insert(identity.clone(), PublishDiagnosticsParams { uri, version, diagnostics });
    }
    for analysis in workspace.analyses.values() {
        for (diagnostic, severity) in faults(analysis) {
            let file = InFile { analysis, file: diagnostic.span.file, unit: workspace.unit };
            let Ok(location) = file.location(diagnostic.span) else { continue };
            let unopened =
                PublishDiagnosticsParams { uri: location.uri, version: None, diagnostics: Vec::new() };
            let listed =
                &mut files.entry(analysis.files[file.file].identity.clone()).or_insert(unopened).diagnostics;
            // Two programs may find the same fault in a module that they share.
            let shown = show(file, &diagnostic, severity);
            if !listed.contains(&shown) {
                listed.push(shown);
            }
        }
    }
    files
}

fn faults(analysis: &Analysis) -> Vec<(Diagnostic, Severity)> {
    let findings = analysis.findings().into_iter();
    let errors = analysis.errors.iter().chain(findings.clone().flat_map(|findings| &findings.errors));
    let warnings = analysis.program.warnings.iter().chain(findings.flat_map(|findings| &findings.warnings));
    let mut faults = Vec::new();
    for (found, severity) in
        [(errors.collect_vec(), Severity::Error), (warnings.collect(), Severity::Warning)]
    {
        let mut found = in_source_order(found.into_iter().cloned());
        found.truncate(MAX_SHOWN);
        let in_modules = found.iter().filter(|fault| fault.span.file > 0).unique_by(|fault| fault.span.file);
        faults.extend(in_modules.map(|fault| (pointer_to(analysis, fault), severity)));
        faults.extend(found.into_iter().map(|fault| (fault, severity)));
    }
    faults
}

/// Repeats a module's fault in the program, since the module may not be open. It stands at the module's
/// `use`, or at the first `use` if the program reaches the module only through another one.
fn pointer_to(analysis: &Analysis, fault: &Diagnostic) -> Diagnostic {
    let uses = analysis.names().declarations_in(0).iter().filter(|it| it.kind == NameKind::Module);
    let nearest = uses.min_by_key(|it| it.module_file != Some(fault.span.file));
    let sources = analysis.sources();
    let place = format!("{}:{}", sources.file(fault.span.file).file_name(), sources.line_number(fault.span));
    let span = nearest.map_or(Span::default(), |it| it.span);
    Diagnostic::new(span, format!("in {place}: {}", fault.problem), &fault.remedy)
        .with_note(fault.span, "here")
}

fn dead_lines(file: InFile) -> Vec<Shown> {
    let Some(findings) = file.analysis.findings() else { return Vec::new() };
    let problem = format!(
        "this line is dead: no sequence of views leads `{}` to it",
        file.analysis.program.header.name
    );
    let fade = |code| Shown {
        range: file.range(code),
        severity: Some(Severity::Hint),
        source: Some("rhombot".into()),
        message: problem.clone().into(),
        tags: Some(vec![DiagnosticTag::Unnecessary]),
        ..Shown::default()
    };
    let dead = findings.lines_of(file.file).iter().filter(|line| line.is_dead);
    let dead = dead.map(|line| file.analysis.sources().code_on_line(file.file, line.number));
    // All lines of a procedure that is never called are dead, the blank ones too.
    dead.filter(|code| code.start < code.end).map(fade).collect()
}

fn show(file: InFile, diagnostic: &Diagnostic, severity: Severity) -> Shown {
    let related = |(span, note): &(Span, String)| {
        Some(DiagnosticRelatedInformation { location: file.location(*span).ok()?, message: note.clone() })
    };
    let related = diagnostic.notes.iter().filter_map(related).collect_vec();
    let help = if diagnostic.remedy.is_empty() { "" } else { "\nhelp: " };
    Shown {
        range: file.range(diagnostic.span),
        severity: Some(severity),
        source: Some("rhombot".into()),
        message: format!("{}{help}{}", diagnostic.problem, diagnostic.remedy).into(),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..Shown::default()
    }
}
