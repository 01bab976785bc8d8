//! A module imports only from its own row of `docs/architecture.md`, and from those below.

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

#[test]
fn a_lower_row_never_imports_a_higher_one() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("|-")).skip(1);
    let rows =
        Vec::from_iter(table.take_while(|line| line.starts_with('|')).map(|row| {
            Vec::from_iter(row.split('|').nth(2).unwrap().split('`').skip(1).step_by(2))
        }));
    for entry in root().join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "manual"].contains(&name) {
            continue;
        }
        let row = rows.iter().position(|row| row.contains(&name)).expect(name);
        let code = code(&path);
        for higher in rows[..row].concat() {
            assert!(!code.contains(&format!("crate::{higher}::")), "{name} imports {higher}");
        }
        assert!(
            row == 0 || !code.contains("feature = \"inspector\"") || name == "compat",
            "{name}"
        );
        assert!(name != "compat" || !code.replace("crate::compat", "").contains("crate::"));
    }
}
