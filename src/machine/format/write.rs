//! From a machine to its TOML form.
//!
//! The layout is written out here because the `toml` crate offers no choice of order, line breaks
//! or comments. The states come first, since they are what a reader looks for. A file that was cut
//! short is still noticed: `states` counts them, the last key of each is one that it needs, and
//! they name whatever follows them.

use itertools::Itertools;

use super::source_map::{LINE_SEPARATOR, RulesDigest, edge_in_words, line_keys};
use super::{VERSION_2_COMMENT, Version};
use crate::machine::{Automaton, Body, LineId, Requirements, Rule, StateId, TableId, Target, Task};

const HEADER: &str = "\
# A rhombot transition table. A rule reads `VIEWS: ACTION -> NEXT STATE`; one without an action
# passes the same view on. The format is described in rhombot's docs/table.md.

";

/// A list that fits into this many columns stays on one line.
const COLUMNS: usize = 120;

/// `version` is no earlier than [`Automaton::version`].
pub fn text(automaton: &Automaton, version: Version) -> String {
    let mut writer = Writer {
        automaton,
        version,
        line_keys: line_keys(&automaton.lines),
        text: HEADER.into(),
        digest: RulesDigest::default(),
    };
    writer.settings();
    writer.states();
    writer.classes();
    writer.flowchart();
    writer.source_lines();
    writer.text
}

/// A JSON string is a TOML string, except that TOML also wants DEL escaped.
fn quoted(text: impl AsRef<str>) -> String {
    serde_json::Value::from(text.as_ref()).to_string().replace('\x7f', "\\u007f")
}

fn key(name: &str) -> String {
    let is_bare =
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare { name.into() } else { quoted(name) }
}

fn list(name: &str, items: impl IntoIterator<Item = String>) -> String {
    let items = items.into_iter().collect_vec();
    let short = format!("{} = [{}]", key(name), items.join(", "));
    if short.len() <= COLUMNS || items.len() == 1 {
        return short;
    }
    format!("{} = [\n  {},\n]", key(name), items.join(",\n  "))
}

struct Writer<'a> {
    automaton: &'a Automaton,
    version: Version,
    line_keys: Vec<String>,
    text: String,
    digest: RulesDigest,
}

impl Writer<'_> {
    fn put(&mut self, lines: impl AsRef<str>) {
        self.text += lines.as_ref();
        self.text.push('\n');
    }

    fn put_string(&mut self, name: &str, value: &str) {
        if !value.is_empty() {
            self.put(format!("{name} = {}", quoted(value)));
        }
    }

    /// For what describes the program, and has no key in version 1.
    fn put_for_version_2(&mut self, lines: &str) {
        let prefix = if self.version == Version::One { VERSION_2_COMMENT } else { "" };
        for line in lines.split('\n') {
            self.put(format!("{prefix}{line}"));
        }
    }

    fn settings(&mut self) {
        let automaton = self.automaton;
        self.put(format!("version = {}\nname = {}", self.version as u8, quoted(&automaton.name)));
        self.put_string("about", &automaton.about);
        if automaton.task != Task::Coat {
            self.put_string("task", automaton.task.name());
        }
        self.put(format!("tile_types = {}", automaton.tile_types));
        if !automaton.tile_names.fields.is_empty() {
            let fields = automaton.tile_names.fields.iter().map(|field| {
                format!(
                    "{{ name = {}, values = [{}] }}",
                    quoted(&field.name),
                    field.values.iter().map(quoted).join(", ")
                )
            });
            self.put(list("tile_fields", fields));
        }
        self.put(format!("states = {}", automaton.states.len()));
        self.put_string("start", &automaton[automaton.start].name);
        if automaton.starts_carrying {
            self.put("start_carrying = true");
        }
        let Requirements { hole_width, max_genus, max_degree } = automaton.requires;
        self.put(format!("\n[requires]\nhole_width = {hole_width}"));
        for (name, bound) in [("max_genus", max_genus), ("max_degree", max_degree)] {
            if let Some(bound) = bound {
                self.put(format!("{name} = {bound}"));
            }
        }
    }

    fn states(&mut self) {
        let automaton = self.automaton;
        let mut open_table: Option<TableId> = None;
        for id in automaton.state_ids() {
            if open_table.replace(automaton[id].table) != Some(automaton[id].table) {
                let table = &automaton[automaton[id].table];
                self.put(format!("\n[[table]]\nname = {}", quoted(&table.name)));
                if !table.exits.is_empty() {
                    self.put(list("exits", table.exits.iter().map(quoted)));
                }
            }
            self.state(id);
        }
    }

    fn state(&mut self, id: StateId) {
        let (automaton, state) = (self.automaton, &self.automaton[id]);
        self.put(format!("\n[table.state.{}]", key(&state.name)));
        self.put_string("at", &self.keys(&state.origin.lines));
        if !state.origin.merged_lines.is_empty() {
            self.put_for_version_2(&format!("also_at = {}", quoted(self.keys(&state.origin.merged_lines))));
        }
        self.put_string("vars", &state.origin.variables);
        match &state.body {
            Body::Rules { class, rules } => {
                let class = &automaton[*class];
                self.put_string("class", class.name.as_deref().unwrap_or_default());
                let rules = class.cases.iter().zip(rules).map(|(case, &rule)| {
                    let views = match class.name {
                        Some(_) => &case.label,
                        None => &automaton.tile_names.guard_in_words(&case.guard),
                    };
                    format!("{views}: {}", self.rule(id, rule))
                });
                self.put_rules("rules", rules.collect());
            }
            Body::Call { entry, resume } => {
                self.put_string("call", &automaton[*entry].name);
                let exits = &automaton[automaton[*entry].table].exits;
                let resume = resume.iter().map(|&(exit, target)| {
                    format!("{} -> {}", exits[exit.0 as usize], self.target(id, target))
                });
                self.put_rules("resume", resume.collect());
            }
        }
    }

    fn put_rules(&mut self, name: &str, rules: Vec<String>) {
        rules.iter().for_each(|rule| self.digest.add(rule));
        self.put(list(name, rules.iter().map(quoted)));
    }

    fn keys(&self, lines: &[LineId]) -> String {
        lines.iter().map(|line| &self.line_keys[line.index()]).join(LINE_SEPARATOR)
    }

    fn rule(&self, state: StateId, rule: Rule) -> String {
        let target = self.target(state, rule.next);
        match (rule.effect, rule.next) {
            (None, Target::Halt | Target::Stuck(_)) => target,
            (effect, _) => self.automaton.rule_leading_to(effect, &target),
        }
    }

    fn target(&self, state: StateId, target: Target) -> String {
        match target {
            Target::Stuck(Some(line)) => format!("stuck {}", self.line_keys[line.index()]),
            _ => self.automaton.target_in_words(state, target),
        }
    }

    fn classes(&mut self) {
        let Automaton { classes, tile_names, .. } = self.automaton;
        for (name, class) in classes.iter().filter_map(|class| Some((class.name.as_ref()?, class))) {
            self.put(format!("\n[class.{}]", key(name)));
            for case in &class.cases {
                self.put(list(&case.label, tile_names.alternatives_in_words(&case.guard).iter().map(quoted)));
            }
        }
    }

    fn flowchart(&mut self) {
        let flowchart = &self.automaton.flowchart;
        if flowchart.statements.is_empty() {
            return;
        }
        let statements = flowchart.statements.iter().map(|statement| {
            format!("{{ at = {}, text = {} }}", quoted(self.keys(&[statement.line])), quoted(&statement.text))
        });
        let edges =
            flowchart.edges.chunks(5).map(|edges| edges.iter().map(edge_in_words).map(quoted).join(", "));
        let lists = [list("statements", statements), list("edges", edges)].join("\n");
        let text = format!(
            "[flowchart]\nrules_digest = {}\n{lists}",
            quoted(std::mem::take(&mut self.digest).finish())
        );
        self.put("\n# The program's control flow, for diagrams.");
        self.put_for_version_2(&text);
    }

    fn source_lines(&mut self) {
        if !self.line_keys.is_empty() {
            self.put("\n[lines]");
        }
        for (name, line) in std::mem::take(&mut self.line_keys).iter().zip(&self.automaton.lines) {
            let phase =
                line.phase.as_ref().map(|phase| format!(" phase = {},", quoted(phase))).unwrap_or_default();
            let [name, procedure, text] = [name, &line.procedure, &line.text].map(quoted);
            self.put(format!("{name} = {{ procedure = {procedure},{phase} text = {text} }}"));
        }
    }
}
