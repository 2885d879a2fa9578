//! Statecharts of random programs, read as a reader would read them.
//!
//! The text of the diagram is turned back into a program, with a phase for each node and a line for
//! each edge. That program must take the same steps as the first on every sequence of views, so every
//! step of every run follows an edge. And none of its lines may be dead, so some rule takes each edge.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::drawn;
use crate::support::Sandbox;

const DECLARATIONS: &str = "machine m { task halt; flat }
fn after(d: Direction) -> Direction = if d == N then S else SE\n";

/// Each may call the ones before it.
const PROCEDURES: [&str; 3] = ["probe() -> bool", "walk()", "main()"];

struct Generator {
    rng: Rng,
    /// A position in [`PROCEDURES`].
    procedure: usize,
    /// The names in scope that hold a direction.
    directions: Vec<&'static str>,
}

impl Generator {
    fn program(seed: u64) -> String {
        let mut generator =
            Self { rng: Rng::with_seed(seed), procedure: 0, directions: vec!["N", "S", "way"] };
        let probe = generator.block(1, false) + "return " + &generator.condition(1);
        generator.procedure = 1;
        let walk = generator.block(2, false);
        generator.procedure = 2;
        let [first, second] = [(); 2].map(|()| generator.block(3, false));
        format!(
            "{DECLARATIONS}var way = N\nvar flag = false\nvar n: 0..2 = 1\nproc probe() -> bool {{\n{probe}\n}}\n\
             proc walk() {{\n{walk}}}\nproc main() {{\nphase A {{\n{first}}}\nphase B {{\n{second}}}\n}}"
        )
    }

    fn direction(&mut self) -> &'static str {
        self.directions[self.rng.usize(..self.directions.len())]
    }

    fn condition(&mut self, depth: u8) -> String {
        match self.rng.u8(..if depth == 0 { 7 } else { 11 }) {
            0 | 1 => format!("is_tiled({})", self.direction()),
            2 => format!("is_empty({})", self.direction()),
            3 => "flag".into(),
            4 => format!("n {} 1", self.rng.choice(["<", "==", ">="]).unwrap()),
            5 => format!("{} != N", self.direction()),
            6 if self.procedure > 0 => "probe()".into(),
            6 => "is_object(SE)".into(),
            7 => format!("not ({})", self.condition(depth - 1)),
            8 => format!("not {} or {}", self.condition(0), self.condition(depth - 1)),
            9 => format!("{} or {}", self.condition(depth - 1), self.condition(0)),
            _ => format!("{} and {}", self.condition(0), self.condition(depth - 1)),
        }
    }

    fn block(&mut self, depth: u8, is_in_loop: bool) -> String {
        let names = self.directions.len();
        let mut block = String::new();
        for _ in 0..self.rng.u8(1..4) {
            block += &self.statement(depth, is_in_loop);
            block += if self.rng.u8(..4) == 0 { "; " } else { "\n" };
        }
        self.directions.truncate(names);
        block
    }

    fn statement(&mut self, depth: u8, is_in_loop: bool) -> String {
        let inner = depth.saturating_sub(1);
        let name = ["a", "b", "c"].into_iter().find(|name| !self.directions.contains(name));
        match (self.rng.u8(..if depth == 0 { 8 } else { 17 }), name) {
            (0, _) => format!("move {}", self.direction()),
            (1, _) => format!("flag = {}", self.condition(0)),
            (2, _) => self.rng.choice(["n = (n + 1) % 3", "way = -way"]).unwrap().into(),
            (3, _) if self.procedure == 2 => "walk()".into(),
            (4 | 5, Some(name)) => {
                let value = format!("if {} then N else S", self.condition(0));
                self.directions.push(name);
                format!("let {name} = {value}")
            }
            (6, _) => format!("if {} {{ {} }}", self.condition(1), self.jump(is_in_loop)),
            (8 | 9, _) => format!("if {} {{\n{}}}", self.condition(1), self.block(inner, is_in_loop)),
            (10 | 11, _) => {
                let [one, other] = [(); 2].map(|()| self.block(inner, is_in_loop));
                format!("if {} {{\n{one}}} else {{\n{other}}}", self.condition(1))
            }
            (12 | 13, _) => format!("while {} {{\nmove NE\n{}}}", self.condition(1), self.block(inner, true)),
            (7, _) if self.rng.u8(..8) == 0 => "loop { move NE }".into(),
            (14, _) => format!("repeat n {{\n{}}}", self.block(inner, true)),
            (15, Some(name)) => {
                self.directions.push(name);
                let body = self.block(inner, true);
                self.directions.pop();
                format!("for {name} in [N, S] {{\n{body}}}")
            }
            (16, _) => {
                let subject =
                    if self.procedure > 0 && self.rng.bool() { "if probe() then n else 0" } else { "n" };
                let [a, b, c] = [(); 3].map(|()| self.block(0, is_in_loop));
                format!("match {subject} {{\n1 => {{ {a} }}\n1, 2 => {{ {b} }}\n_ => {{ {c} }}\n}}")
            }
            _ => "take".into(),
        }
    }

    fn jump(&mut self, is_in_loop: bool) -> &'static str {
        match (self.rng.u8(..5), self.procedure) {
            (0, _) if is_in_loop => "break",
            (1, _) if is_in_loop => "continue",
            (2, _) => self.rng.choice(["halt", "halt yes", "halt no"]).unwrap(),
            (_, 0) => "return flag",
            (_, 1) => "return",
            _ => self.rng.choice(["place; enter A", "place; enter B"]).unwrap(),
        }
    }
}

struct Node {
    /// A position in [`PROCEDURES`].
    procedure: usize,
    lines: Vec<String>,
    /// Each label with the id of its target.
    edges: Vec<(String, String)>,
}

/// By id. Lines that were broken to fit are joined again.
fn nodes(dot: &str) -> BTreeMap<String, Node> {
    let (mut nodes, mut procedure) = (BTreeMap::<String, Node>::new(), 2);
    for line in dot.lines().map(str::trim) {
        let label = line.split_once("label=\"").map_or("", |(_, rest)| rest.split('"').next().unwrap());
        if let Some(heading) =
            PROCEDURES.iter().position(|name| label.len() > 2 && name.starts_with(label.trim()))
            && line.starts_with("graph")
        {
            procedure = heading;
        }
        match line.split(['[', ' ']).take(3).collect_vec()[..] {
            [from, "->", to] => {
                let labels = label.replace(" \\l     ", " ");
                let labels = labels.strip_suffix("\\l").unwrap_or_default().split("\\l");
                nodes
                    .get_mut(from)
                    .unwrap()
                    .edges
                    .extend(labels.map(|label| (label.trim().into(), to.into())));
            }
            [id, ..] if line.contains(&format!("id=\"{id}\"")) => {
                let lines = label
                    .replace("\\l    ", " ")
                    .trim_end_matches("\\l")
                    .replace("\\l", "\\n")
                    .split("\\n")
                    .map(String::from)
                    .collect();
                nodes.insert(id.into(), Node { procedure, lines, edges: Vec::new() });
            }
            _ => {}
        }
    }
    nodes
}

fn as_code(words: &str) -> String {
    let mut code = words.replace(":= first of [N, S]", "= N").replace(":=", "=");
    for name in ["a", "b", "c"] {
        code = code.replace(&format!("{name} = next"), &format!("{name} = after({name})"));
        code = code.replace(&format!("no {name} left"), &format!("{name} == SE"));
        code = code.replace(&format!("some {name} left"), &format!("{name} != SE"));
    }
    code
}

/// The code for one node. Edges that say `within` only repeat what the callee does.
fn phase(node: &Node, nodes: &BTreeMap<String, Node>) -> String {
    let text = node.lines.iter().skip(1).join(" ");
    let (text, question) =
        text.split_once("if probe() then n else 0?").map_or((&*text, false), |(text, _)| (text, true));
    let mut code = text.split("let ").skip(1).map(|definition| format!("{definition}\n")).join("");
    code += if question { "answer = if probe() then n else 0\n" } else { "" };
    let edges =
        node.edges.iter().filter(|(label, _)| !label.starts_with("within")).unique_by(|(label, _)| label);
    let edges = edges.map(|(label, to)| {
        let (number, label) =
            label.split_once(": ").map_or((0, &**label), |(number, rest)| (number.parse().unwrap(), rest));
        let (guard, effects) = label.split_once("/ ").unwrap_or((label, ""));
        (number, guard.trim() == "else", guard.trim(), effects, to)
    });
    for (_, is_else, guard, effects, to) in edges.sorted() {
        let jump = match nodes[to].lines[0].as_str() {
            "halt" | "no return" => "halt".into(),
            answer @ ("yes" | "no") => format!("halt {answer}"),
            words if words.starts_with("return") => words.into(),
            _ => format!("enter {to}"),
        };
        // A condition that has only one outcome is an effect, if it calls a procedure.
        let is_condition = |effect: &str| {
            effect.contains("probe()") && !effect.contains(":=") && !effect.starts_with("return")
        };
        let effects = effects.split("; ").filter(|effect| !effect.is_empty());
        let effects = effects.map(|effect| {
            if is_condition(effect) { format!("lost = length([{effect}])") } else { effect.into() }
        });
        let line = effects.chain([jump]).join("; ");
        code += &match guard {
            _ if is_else || guard.is_empty() => format!("{line}\n"),
            _ if question => format!("if answer in [{guard}] {{\n{line}\n}}\n"),
            _ => format!("if {guard} {{\n{line}\n}}\n"),
        };
    }
    as_code(&code)
}

fn program_of(dot: &str) -> String {
    let nodes = nodes(dot);
    // The first values differ from the program's, which the diagram must therefore give.
    let mut program = format!("{DECLARATIONS}var way = S\nvar flag = true\nvar n: 0..2 = 2\n");
    for (procedure, head) in PROCEDURES.iter().enumerate() {
        let own = nodes.iter().filter(|(_, node)| node.procedure == procedure && !node.edges.is_empty());
        let (start, others): (Vec<_>, Vec<_>) = own.partition(|(id, _)| id.starts_with("start"));
        let Some((_, start)) = start.first() else { continue };
        let counters = ["answer", "lost", "passes"]
            .map(String::from)
            .into_iter()
            .chain((2..9).map(|n| format!("passes{n}")));
        let counters = counters.map(|name| format!("var {name}: 0..2 = 0; ")).join("");
        let phases =
            others.iter().map(|(id, node)| format!("phase {id} {{\n{}}}\n", phase(node, &nodes))).join("");
        let locals = format!("{counters}var a = N; var b = N; var c = N");
        program += &format!("proc {head} {{\n{locals}\n{}{phases}}}\n", phase(start, &nodes));
    }
    program
}

/// What is wrong with the diagram of `m.agent`.
fn fault(sandbox: &Sandbox, dot: &str) -> Option<String> {
    let program = program_of(dot);
    sandbox.write("read.agent", &program);
    let compared = sandbox.run(&["verify", "read.agent", "--same-as", "m.agent", "--json"]);
    if compared.status == Some(2) || compared.json()["same"] != true {
        return Some(format!("another automaton: {}{}\n{program}", compared.stdout, compared.stderr));
    }
    let names = PROCEDURES.iter().filter(|head| program.contains(&format!("proc {head}")));
    let mut flowcharts = names
        .map(|head| drawn(sandbox, &format!("read.agent --procedure {}", head.split('(').next().unwrap())));
    let has_dead_lines = flowcharts.any(|dot| dot.replace("\\l", " ").contains("Compiling removed"));
    has_dead_lines.then(|| format!("an edge is never taken\n{program}"))
}

#[test]
fn every_step_follows_an_edge_and_every_edge_is_taken() {
    let seeds = std::env::var("RHOMBOT_SEEDS").unwrap_or("0..60".into());
    let (first, end) = seeds.split("..").map(|seed| seed.parse::<u64>().unwrap()).collect_tuple().unwrap();
    let (sandbox, mut compared) = (Sandbox::new(), 0);
    for seed in first..end {
        let program = Generator::program(seed);
        sandbox.write("m.agent", &program);
        let dot = drawn(&sandbox, "m.agent --level statechart --no-counts");
        if !dot.replace("\\l", " ").contains("left out") {
            compared += 1;
            if let Some(fault) = fault(&sandbox, &dot) {
                panic!("seed {seed}: {fault}\n{program}\n{dot}");
            }
        }
    }
    assert!(2 * compared > end - first, "{compared}");
}

#[test]
fn a_wrong_order_a_lost_effect_and_an_invented_edge_are_caught() {
    let sandbox = Sandbox::new();
    let body = "if is_tiled(N) { take; halt yes }\nif is_tiled(S) { halt no }\nmove N";
    sandbox.write("m.agent", format!("{DECLARATIONS}proc main() {{ loop {{ {body} }} }}"));
    let dot = drawn(&sandbox, "m.agent --level statechart --no-counts");
    assert_eq!(fault(&sandbox, &dot), None);
    for (right, wrong, reason) in [
        ("2: is_tiled(S)", "0: is_tiled(S)", "another automaton"),
        ("/ take", "", "another automaton"),
        ("3: else", "3: is_depot(S) / take \\l 4: else", "never taken"),
    ] {
        assert!(fault(&sandbox, &dot.replace(right, wrong)).unwrap().contains(reason), "{wrong}");
    }
}
