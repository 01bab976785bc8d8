//! Finding and selecting entities.

use super::*;

#[test]
fn only_visible_rows_are_laid_out_and_the_filter_finds_the_rest() {
    let mut editor = Editor::new();
    let tufts: Vec<_> =
        (0..5000).map(|index| editor.spawn(Name::new(format!("Tuft {index}")))).collect();
    editor.insert(tufts[4321], kx(1.0));
    assert!((5..12).contains(&editor.harness.query_all_by_label_contains("Lock Tuft").count()));
    assert!(!editor.shows("Has an affine"));

    editor.harness.get_all_by_role(egui::accesskit::Role::TextInput).last().unwrap().click();
    editor.send(Event::Text("tuft 4321".into()));
    assert!(editor.shows("Has an affine"));
    editor.click("Tuft 4321");
    assert_eq!(editor.settings().selection, Some(tufts[4321]));
}

#[test]
fn the_tree_follows_spawns_reparenting_and_despawns() {
    let mut editor = Editor::new();
    let [hero, hat] = ["Hero", "Hat"].map(|name| editor.spawn(Name::new(name)));
    editor.settle();
    assert!(editor.shows("Hat"));
    editor.insert(hat, ChildOf(hero));
    assert!(!editor.shows("Hat"));
    editor.click("Expand Hero");
    assert!(editor.shows("Hat"));
    editor.world().despawn(hero);
    editor.settle();
    assert!(!editor.shows("Hero") && !editor.shows("Hat"));
}

#[test]
fn a_click_on_the_canvas_selects_the_sheared_shape_and_reveals_its_row() {
    let mut editor = Editor::new();
    (0..50).for_each(|_| _ = editor.spawn(()));
    let parent = editor.spawn(kx(1.0));
    let card = editor.spawn((Name::new("Ace"), square(), ChildOf(parent)));
    editor.settle();
    assert!(editor.harness.query_by_label("Ace").is_none());

    editor.drag(screen(-40.0, 45.0), screen(-40.0, 45.0));
    assert_eq!(editor.settings().selection, None);
    assert_eq!(editor.double_tap(screen(58.0, 28.0)), Some(card));
    assert!(editor.shows("Lock Ace"));
}

#[test]
fn the_chain_shows_the_running_product_and_selects_a_link() {
    let mut editor = Editor::new();
    let root = editor.spawn((Name::new("Root"), kx(1.0)));
    editor.card((Name::new("Leaf"), Transform::from_xyz(0.0, 10.0, 0.0), ChildOf(root)));
    editor.click("Parent chain");
    editor.harness.run_steps(30);
    let count = |text| editor.harness.query_all_by_label_contains(text).count();
    assert_eq!(
        [count("| 1.00 0.00  0.00 |\n| 0.00 1.00 10.00 |"), count("| 1.00 1.00 10.00 |")],
        [1, 2]
    );
    editor.harness.get_by_label("1. Root").click_accesskit();
    editor.settle();
    assert_eq!(editor.settings().selection, Some(root));
}
