//! The code imports what docs/architecture.md says, and only from lower floors.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use itertools::Itertools;

use crate::support::project_file;

/// The top-level modules that a module names, outside its tests.
fn imports(path: &Path) -> BTreeSet<String> {
    if path.file_stem().unwrap() == "tests" {
        return BTreeSet::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| imports(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let name = |rest: &str| rest.chars().take_while(|&c| c.is_ascii_lowercase() || c == '_').collect();
    code.split("crate::").skip(1).map(name).collect()
}

#[test]
fn the_table_of_modules_is_true() {
    let page = fs::read_to_string(project_file("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| {
        let (_, floor, module, _, imports, _) = line.split('|').map(str::trim).collect_tuple()?;
        let listed = imports.split('`').skip(1).step_by(2).map(String::from).collect::<BTreeSet<_>>();
        Some((module.trim_matches('`').to_owned(), (floor.parse::<u8>().ok()?, listed)))
    });
    let rows: BTreeMap<_, _> = rows.collect();
    for entry in fs::read_dir(project_file("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let (floor, listed) = rows.get(module).unwrap_or_else(|| panic!("`{module}` is not in the table"));
        let found = imports(&path)
            .into_iter()
            .filter(|other| other != module && rows[other].0 > 0)
            .collect::<BTreeSet<_>>();
        assert!(
            found.iter().all(|other| rows[other].0 < *floor),
            "`{module}` imports from its own floor or above"
        );
        assert!(module == "cli" || found == *listed, "`{module}` imports {found:?}");
    }
}
