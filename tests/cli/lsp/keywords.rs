//! Every list of keywords that colours a program is the lexer's.

use std::collections::BTreeSet;
use std::fs;

use crate::page::data;
use crate::support::{Sandbox, project_file};

fn read(path: &str) -> String {
    fs::read_to_string(project_file(path)).unwrap()
}

/// The words in lower case within each part of `text` that runs from `open` to `close`.
fn words(text: &str, open: &str, close: &str) -> BTreeSet<String> {
    let parts = text.split(open).skip(1).map(|rest| rest.split(close).next().unwrap());
    let words = parts.flat_map(|part| part.split(|it: char| !it.is_alphanumeric() && it != '_'));
    words.filter(|word| word.starts_with(char::is_lowercase)).map(String::from).collect()
}

#[test]
fn the_editors_and_the_page_know_the_keywords_of_the_lexer() {
    let lexer = read("src/language/token.rs");
    let listed = |name| words(lexer.split_once(name).unwrap().1.split_once("];\n").unwrap().0, "= [", "]");
    let (reserved, in_context) = (listed("const KEYWORDS"), listed("const CONTEXT_WORDS"));
    assert!(reserved.contains("proc") && in_context.contains("tile"));
    let all = &reserved | &in_context;

    // The grammar puts keywords in a group that captures, and other names in a group that does not.
    let grammar = read("tools/editors/vscode/agent.tmLanguage.json").replace(r"\\b(?", "");
    assert_eq!(words(&grammar, r"\\b(", ")"), all, "the TextMate grammar");

    let vim =
        read("tools/editors/vim/syntax/agent.vim").replace(" contained ", " ").replace(" nextgroup", "\n");
    let vim = vim.replace("keyword agentType", "");
    assert_eq!(&words(&vim, "syntax keyword agent", "\n") | &words(&vim, r"/\<", r"\"), all, "Vim");

    assert_eq!(words(&read("tools/editors/latex/rhombot.sty"), "morekeywords=", "}"), reserved, "LaTeX");

    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() {}");
    sandbox.run(&["inspect", "m.agent", "--html", "page.html"]).exits(0);
    assert_eq!(
        words(&data(&sandbox.read("page.html")).to_string(), "\"keywords\":[", "]"),
        reserved,
        "the page"
    );
}
