//! A module imports only from its own row of `docs/architecture.md`, and from those below.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::compat::root;

/// The code without its comments and its tests.
fn code(path: &Path) -> String {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return String::new();
    }
    if let Ok(entries) = path.read_dir() {
        return entries.map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let lines = text.lines().take_while(|line| !line.starts_with("mod tests {"));
    Vec::from_iter(lines.filter(|line| !line.trim().starts_with("//"))).join("\n")
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

/// The first name of each path that follows `prefix`, also within braces.
fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        let mut depth = 0;
        for (at, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            if at == 0
                || depth == 1 && character == ',' && !rest[at + 1..].trim_start().starts_with('}')
            {
                names.extend(words(&rest[at..]).next());
            }
            if depth == 0 {
                break;
            }
        }
    }
    names
}

/// The module that `name` is, or that `parent`'s code takes it from.
fn module_of<'a>(name: &'a str, parent: &'a str, modules: &[&'a str]) -> Option<&'a str> {
    if modules.contains(&name) {
        return Some(name);
    }
    let uses = parent.split("use ").skip(1).map(|rest| rest.split(';').next().unwrap());
    uses.into_iter().find_map(|path| {
        let before = words(path).position(|word| word == name)?;
        words(path).take(before).filter(|word| modules.contains(word)).last()
    })
}

#[test]
fn the_files_of_pose_and_of_the_canvas_import_no_circle() {
    for folder in ["src/pose", "src/inspector/views/canvas"].map(|it| root().join(it)) {
        let files = Vec::from_iter(folder.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        let files = Vec::from_iter(files.iter().filter(|path| path.is_file()));
        let modules =
            Vec::from_iter(files.iter().map(|it| it.file_stem().unwrap().to_str().unwrap()));
        let parent = code(&folder.with_extension("rs"));
        let mut imports = BTreeMap::from([(
            "..",
            BTreeSet::from_iter(words(&parent).filter(|it| parent.contains(&format!("{it}::")))),
        )]);
        let texts = Vec::from_iter(files.iter().map(|path| code(path)));
        for (&module, text) in modules.iter().zip(&texts) {
            let names = names_after(text, "super::").into_iter();
            imports.insert(
                module,
                names.map(|it| module_of(it, &parent, &modules).unwrap_or("..")).collect(),
            );
        }
        while let Some((&leaf, _)) =
            imports.iter().find(|(_, uses)| uses.iter().all(|it| !imports.contains_key(it)))
        {
            imports.remove(leaf);
        }
        assert!(imports.is_empty(), "{imports:#?}");
    }
}

#[test]
fn a_lower_row_never_imports_a_higher_one() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("|-")).skip(1);
    let rows =
        Vec::from_iter(table.take_while(|line| line.starts_with('|')).map(|row| {
            Vec::from_iter(row.split('|').nth(2).unwrap().split('`').skip(1).step_by(2))
        }));
    let (modules, lib) = (rows.concat(), code(&root().join("src/lib.rs")));
    for entry in root().join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "manual"].contains(&name) {
            continue;
        }
        let row = rows.iter().position(|row| row.contains(&name)).expect(name);
        let code = code(&path);
        for import in names_after(&code, "crate::") {
            let module = module_of(import, &lib, &modules)
                .unwrap_or_else(|| panic!("{name} imports {import}"));
            assert!(!rows[..row].concat().contains(&module), "{name} imports {import}");
            assert!(name != "compat" || module == name, "compat imports {import}");
        }
    }
}
