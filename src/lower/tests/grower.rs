//! Grows text from templates, in which `$bool` stands for any template of the kind `bool`.

use fastrand::Rng;
use itertools::Itertools;

/// A kind, and its templates with ` ¦ ` between them.
pub type Production = (&'static str, &'static str);

const IN_LOOPS: &[Production] =
    &[("statement", "$jump"), ("jump", "break ¦ if $bool {\nbreak\n} ¦ if $bool {\ncontinue\n}")];

const IN_PHASES: &[Production] =
    &[("statement", "if $bool { $action; enter A } ¦ if $bool {\n$action\nenter B\n}")];

pub struct Grower {
    pub rng: Rng,
    pub productions: Vec<Production>,
    /// The productions that may not stand where no procedure may be called.
    pub calls: Vec<Production>,
    /// The template for `$return`.
    pub return_: &'static str,
}

/// Where in a program a template stands.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// How many more levels may grow below it.
    pub depth: u8,
    pub is_pure: bool,
    pub in_loop: bool,
    pub in_phase: bool,
}

impl Grower {
    pub fn new(seed: u64, productions: &[Production]) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            productions: productions.into(),
            calls: Vec::new(),
            return_: "return",
        }
    }

    pub fn expand(&mut self, template: &str, context: Context) -> String {
        let mut parts = template.split('$');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            let end = part.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(part.len());
            text += &self.grow(&part[..end], context);
            text += &part[end..];
        }
        text
    }

    fn grow(&mut self, kind: &str, context: Context) -> String {
        match kind {
            "return" => return self.expand(self.return_, context),
            "block" => return self.expand("{\n$statement\n}", context),
            "body" => return self.expand("{\n$in_loop\n}", context),
            "in_loop" => {
                let context = Context { in_loop: true, ..context };
                let template = self.rng.choice(["$statement", "$jump\n$statement"]).unwrap();
                return self.expand(template, context);
            }
            _ if let Some(kind) = kind.strip_prefix("pure_") => {
                return self.grow(kind, Context { is_pure: true, ..context });
            }
            _ => {}
        }
        let sets = [
            (true, &self.productions[..]),
            (!context.is_pure, &self.calls),
            (context.in_loop, IN_LOOPS),
            (context.in_phase, IN_PHASES),
        ];
        let productions = sets.into_iter().filter(|(applies, _)| *applies).flat_map(|(_, set)| set);
        let templates =
            productions.filter(|(of, _)| *of == kind).flat_map(|(_, templates)| templates.split(" ¦ "));
        let templates =
            templates.filter(|template| context.depth > 0 || !template.contains('$')).collect_vec();
        let template = self.rng.choice(templates).unwrap_or_else(|| panic!("no template for `{kind}`"));
        self.expand(template, Context { depth: context.depth.saturating_sub(1), ..context })
    }
}
