//! The manual agrees with the code.

use std::path::Path;

use crate::support::compat::root;

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

#[test]
fn the_tutorial_has_every_line_of_its_example_and_no_other() {
    let code = |text: &str| {
        let lines =
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
        let mut lines = Vec::from_iter(lines.map(String::from));
        lines.sort();
        lines
    };
    let (page, example) = (read("docs/tutorial.md"), read("examples/tutorial.rs"));
    let blocks = page.split("```rust,ignore").skip(1).map(|rest| rest.split("```").next().unwrap());
    assert_eq!(code(&String::from_iter(blocks)), code(&example));
}

/// The source of the library or of the manual, with each string on one line.
fn sources(folder: &Path) -> String {
    let text = |path: &Path| match path.extension() {
        None => sources(path),
        Some(kind) if kind == "rs" || kind == "md" => read(path),
        _ => String::new(),
    };
    let all =
        String::from_iter(folder.read_dir().unwrap().map(|entry| text(&entry.unwrap().path())));
    String::from_iter(all.split("\\\n").map(str::trim_start))
}

#[test]
fn troubleshooting_has_the_words_of_every_warning() {
    let (page, source) = (read("docs/troubleshooting.md"), sources(&root().join("src")));
    let rows = page.split("## By message").nth(1).unwrap().lines();
    let quotes = Vec::from_iter(rows.filter_map(|row| row.strip_prefix("| \"")?.split('"').next()));
    let says = |text: &str, quote: &str| quote.split('…').all(|words| text.contains(words.trim()));
    for quote in &quotes {
        assert!(says(&source, quote), "nothing logs {quote:?}");
    }
    let calls = [" warn!(", " error!("].into_iter().flat_map(|call| source.split(call).skip(1));
    let messages = Vec::from_iter(calls.map(|call| call.split('"').nth(1).unwrap()));
    assert!(messages.len() > 10);
    // The last is the report of a pose, which is put together elsewhere.
    for message in messages.into_iter().filter(|&message| message != "{text}") {
        assert!(quotes.iter().any(|quote| says(message, quote)), "{message:?} is not on the page");
    }
}

#[test]
fn a_snippet_that_looks_like_a_system_is_registered_as_one() {
    let comments = sources(&root().join("src"));
    let comments = comments.lines().map(str::trim).filter(|line| line.starts_with("//"));
    let text = Vec::from_iter(comments).join("\n") + &sources(&root().join("docs"));
    let mut systems = 0;
    // The tutorial registers its systems in other blocks, and is compiled as an example.
    for block in text.split("```").skip(1).step_by(2).filter(|block| !block.starts_with("rust,ig"))
    {
        for function in block.split("fn ").skip(1) {
            let (name, rest) = function.split_once('(').unwrap();
            let parameters = rest.split('{').next().unwrap();
            if ["Commands", "Query", "Res", "Single"].iter().any(|kind| parameters.contains(kind)) {
                let mut calls = block.split("add_systems(").skip(1);
                assert!(calls.any(|call| call.lines().next().unwrap().contains(name)), "{name}");
                systems += 1;
            }
        }
    }
    assert!(systems > 20, "{systems}");
}
