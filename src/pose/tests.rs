//! Saving into files that are laid out as people type them.

use fastrand::Rng;

use super::encoding::decode;
use super::field::{Field, Value};
use super::format::read;
use super::fuzzing::{check_any_bytes, check_save, edited};
use super::rewrite::edit_file;
use super::table::{PoseTable, Target};
use super::*;

/// Types RON with its own habits.
struct Typist {
    random: Rng,
    gaps: Vec<&'static str>,
}

impl Typist {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let all = [
            "",
            " ",
            "\n",
            "\n    ",
            "\n\t",
            "\n\n  ",
            " // 左へ, (\n",
            " /* ], \" */ ",
            "/* a /* é */\n */",
            "\n// (path: [\"Old\"]),\n",
            "\u{2028}",
        ];
        let mut gaps = vec![random.choice(&all[..5]).copied().unwrap(); 6];
        gaps.extend(all.into_iter().filter(|_| random.u8(..3) == 0));
        Self { random, gaps }
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        self.random.choice(choices).unwrap()
    }

    fn gap(&mut self) -> &'static str {
        self.random.choice(&self.gaps).unwrap()
    }

    fn list(&mut self, [open, close]: [&str; 2], items: &[String]) -> String {
        let mut text = format!("{open}{}", self.gap());
        for (index, item) in items.iter().enumerate() {
            let comma = if index + 1 < items.len() || self.random.bool() { "," } else { "" };
            let early = if self.random.u8(..9) == 0 { self.gap() } else { "" };
            text += &format!("{item}{early}{comma}{}", self.gap());
        }
        text + close
    }

    /// Some of the optional fields, among the others and in any order.
    fn fields(&mut self, name: &str, mut fields: Vec<String>, optional: Vec<String>) -> String {
        fields.extend(optional.into_iter().filter(|_| self.random.bool()));
        self.random.shuffle(&mut fields);
        let name = if self.random.u8(..5) == 0 { name } else { "" };
        self.list([&format!("{name}("), ")"], &fields)
    }

    fn optional(&mut self, key: &str, name: &str, choices: &[&[&'static str]]) -> String {
        let fields = choices.iter().map(|choices| self.one_of(choices).into()).collect();
        let value = self.fields(name, Vec::new(), fields);
        match self.random.u8(..6) {
            0 => format!("{key}: Some({value})"),
            _ => format!("{key}:{}{value}", self.gap()),
        }
    }

    fn entry(&mut self, path: &str, format: u32) -> String {
        let position = [
            "translation: (1, 2.5, 3e0)",
            "xy: (30.0, 0.0)",
            "xy:(1,/* y */2), z: 4",
            "x: -1",
            "y: 2, x: 1",
        ];
        let turns = [
            "rotation: (0, 0, 0.6, 0.8)",
            "rotation: (0, 0, 1, 1)",
            "degrees: 30",
            "degrees: 1.23456789012345",
        ];
        let scales = ["scale: (2, 2, 1)", "scale: None", "scale_y: 2"];
        let count = |counts: [usize; 4]| counts[format.min(4) as usize - 1];
        let choices = [
            &position[..count([1, 1, 3, 5])],
            &turns[..count([2, 2, 2, 4])],
            &scales[..count([2, 2, 2, 3])],
        ];
        let mut optional = vec![
            self.optional("transform", "Transform", &choices),
            self.optional(
                "affine",
                "AffineTransform2d",
                &[&["y_axis: (0.5, 1)"], &["translation: (1, 1)"]],
            ),
            self.one_of(&["inherit: Origin", "all: true", "all: false"]).into(),
            self.optional("lamp", "Lamp2d", &[&["reach: 9"], &["r#height: 1_0"]]),
            self.one_of(&["shadow: None", "shadow: (feet: (0, /* low */ -8))", "caster: ()"])
                .into(),
            format!("at: ({}, 0.5)", self.random.i8(..)),
        ];
        optional.truncate(count([2, 3, 5, 6]));
        let mut fields = vec![format!("path: [{path}]")];
        fields.extend((format == 1).then(|| optional.remove(0)));
        if format == 5 && self.random.bool() {
            fields.extend([
                format!("id: {}", self.one_of(&["\"a-1\"", "\"(é\\\"\""])),
                format!("below: [{path}]"),
            ]);
        }
        self.fields("Entry", fields, optional)
    }

    /// The text, and that of each entry.
    fn file(&mut self) -> (String, Vec<String>) {
        let format = self.random.u32(1..=5);
        let mut paths = vec![
            r#""Bee""#,
            r#""主人公""#,
            r#""Рука", "a,b)]""#,
            r##"r#"say "//"#"##,
            r#""\u{1F98A}\\""#,
            r#""Zebra""#,
        ];
        self.random.shuffle(&mut paths);
        paths.truncate(self.random.usize(..=6));
        let entries = Vec::from_iter(paths.iter().map(|path| self.entry(path, format)));
        let fields = vec![
            format!("format: {format}"),
            format!("entities: {}", self.list(["[", "]"], &entries)),
        ];
        let sun =
            Vec::from_iter((format > 2).then(|| {
                self.optional("sun", "Sun2d", &[&["z: 1", "z: -0.1"], &["cast: (1, 0)"]])
            }));
        let attribute = self.one_of(&["", "", "#![enable(implicit_some)]\n"]);
        (
            format!(
                "{}{attribute}{}{}",
                self.gap(),
                self.fields("AffinePose", fields, sun),
                self.gap()
            ),
            entries,
        )
    }

    fn encode(&mut self, text: &str) -> Vec<u8> {
        let text = text.replace('\n', self.one_of(&["\n", "\n", "\r\n", "\r"]));
        match self.random.u8(..6) {
            0 => format!("\u{feff}{text}").into(),
            1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.into(),
        }
    }
}

#[test]
fn any_file_that_loads_takes_any_edit_in_place() {
    for seed in 0..2000 {
        let mut typist = Typist::new(seed);
        let (text, entries) = typist.file();
        let bytes = typist.encode(&text);
        let old = read(&bytes).unwrap_or_else(|error| panic!("seed {seed}: {error} in {text}"));
        let new = edited(&old, seed);
        let saved = check_save(&bytes, &new);
        assert_eq!(
            edit_file(&decode(&bytes).unwrap(), &new, &Default::default()).as_ref(),
            Some(&saved),
            "seed {seed}: {text}"
        );

        let number =
            |text: &str| text.split("format: ").nth(1).unwrap()[..1].parse::<u32>().unwrap();
        for entry in entries.iter().filter(|it| number(&text) > 1 && !it.contains("shadow")) {
            let target = Some(format::read_address(entry).unwrap());
            let is_untouched = old.0.get(&target) == new.0.get(&target);
            assert!(
                !is_untouched || saved.replace("\r\n", "\n").contains(entry),
                "seed {seed}: {entry} in {saved}"
            );
        }
    }
}

fn named(name: &str) -> Target {
    Some(NamePath::from_iter([name]).into())
}

fn moved(text: &str, names: &[&str], to: Option<f32>) -> String {
    let mut table = read(text.as_bytes()).unwrap();
    for (name, axis) in names.iter().flat_map(|name| Field::XY.map(|axis| (name, axis))) {
        table.set(&(named(name), axis), to.map(Value::Number));
    }
    check_save(text.as_bytes(), &table)
}

#[test]
fn a_file_with_no_list_of_entities_gets_one() {
    let saved = moved("(format: 5, wind: (strength: 1) /* Gale */)", &["A"], Some(1.0));
    assert!(
        saved.starts_with("(format: 5, wind: (strength: 1),") && saved.contains("entities: ["),
        "{saved}"
    );
}

#[test]
fn a_line_with_a_japanese_name_loses_its_field() {
    let file = |fields| {
        format!("(format: 5, entities: [(\n    path: [\"主人公\"], {fields}affine: None,\n)])")
    };
    assert_eq!(moved(&file("transform: (xy: (30.0, 0.0)), "), &["主人公"], None), file(""));
}

#[test]
fn an_entry_is_changed_and_another_put_before_it_on_one_line() {
    let entry = |name, to| format!("(path: [{name:?}], transform: (xy: ({to:?}, {to:?})))");
    let saved = moved(
        &format!("(format: 3, entities: [{}])", entry("Bee", 1.0)),
        &["Ant", "Bee"],
        Some(2.0),
    );
    assert_eq!(
        saved,
        format!("(format: 5, entities: [{}, {}])", entry("Ant", 2.0), entry("Bee", 2.0))
    );
}

/// Work that grew with the square of their number would take hours.
#[test]
fn very_many_commented_lines_may_follow_an_entry_with_no_comma() {
    let lines = "// (path: [\"Old\"], affine: None),\n".repeat(20_000);
    let saved =
        moved(&format!("(format: 3, entities: [(path: [\"A\"])\n{lines}])"), &["B"], Some(1.0));
    assert!(saved.ends_with(&format!("{lines}])")));
}

#[test]
fn a_comment_above_an_entry_keeps_that_entry() {
    let file = |fields| {
        format!(
            "(format: 5, entities: [\n  // He limps.\n  (path: [\"A\"]{fields}),\n  (path: [\"B\"]),\n])"
        )
    };
    assert_eq!(moved(&file(", transform: (xy: (1, 1))"), &["A"], None), file(""));
}

#[test]
fn a_file_whose_extensions_change_our_spelling_is_written_afresh_with_its_comments() {
    let text =
        "// Mine\n#![enable(explicit_struct_names)]\nAffinePose(format: 3, entities: [/* none */])";
    assert!(moved(text, &["A"], Some(1.0)).starts_with("// Mine\n/* none */\n(\n    format: 5,"));
}

#[test]
fn an_older_file_is_saved_in_the_newest_format_with_its_meaning() {
    let old = r#"(format: 4, sun: (z: -0.1), entities: [
        (path: ["A"], shadow: (feet: (1, 2))), // Flat
    ])"#;
    let new = r#"(format: 5, sun: (z: None), entities: [
        (path: ["A"], caster: (feet: (1.0, 2.0), thickness: 0.0)), // Flat
    ])"#;
    assert_eq!(moved(old, &[], None), new);
}

#[test]
fn the_seeds_of_the_fuzzer_are_saved() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = folder.join(if cfg!(bevy_0_20) { "../fuzz/seeds" } else { "fuzz/seeds" });
    let files = Vec::from_iter(
        folder.read_dir().unwrap().map(|file| std::fs::read(file.unwrap().path()).unwrap()),
    );
    assert!(files.iter().any(|bytes| read(bytes).is_ok_and(|table| table != PoseTable::default())));
    for bytes in files {
        check_any_bytes(&bytes);
        read(&bytes)
            .into_iter()
            .for_each(|old| (0..50).for_each(|seed| _ = check_save(&bytes, &edited(&old, seed))));
    }
}
