//! CSS and SVG, read as a browser reads them.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use proptest::prelude::*;

use crate::reference::{agrees, cases, matrix};
use crate::support::*;

fn agree_with_chromium(
    json: &str,
    rows: usize,
    read: fn(&str) -> Result<Affine, ParseAffineError>,
) {
    // A browser closes these at the end of the text. For us they are more likely a cut-off paste.
    const UNCLOSED: [&str; 2] = ["scale(2", "translate(10px, 20px"];
    let cases = cases(json);
    assert_eq!(cases.len(), rows);
    let differing = cases.iter().filter_map(|case| {
        let input = case["input"].as_str().unwrap();
        let expected = matrix(&case["matrix"]).filter(|_| !UNCLOSED.contains(&input));
        match (read(input), expected) {
            (Ok(ours), Some(theirs)) if agrees(ours, theirs) => None,
            (Err(_), None) => None,
            (ours, _) => Some(format!("{ours:?} for {case}")),
        }
    });
    assert_eq!(differing.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn css_agrees_with_chromium() {
    agree_with_chromium(include_str!("../data/chromium_css.json"), 319, Affine::from_css);
}

#[test]
fn css_in_a_box_agrees_with_chromium() {
    let read = |text: &str| Affine::from_css_in_box(text, vec2(200.0, 100.0));
    agree_with_chromium(include_str!("../data/chromium_css_box.json"), 120, read);
}

#[test]
fn css_that_stays_in_the_plane_needs_no_box() {
    let css = |text| Affine::from_css(text).unwrap();
    assert_matrix(
        css("translate3d(10px, 20px, 0) rotateZ(90deg)"),
        [0.0, 1.0, -1.0, 0.0, 10.0, 20.0],
    );
    assert_same(css("rotateX(60deg)"), scale(1.0, 0.5));
    assert_eq!(
        css("translate(0%, 0em) perspective(none) rotate3d(0, 0, 0, 9deg)"),
        Affine::IDENTITY
    );
}

#[test]
fn svg_agrees_with_chromium() {
    agree_with_chromium(include_str!("../data/chromium_svg.json"), 300, Affine::from_svg);
}

#[test]
fn svg_numbers_are_taken_as_written() {
    let svg = |text| Affine::from_svg(text).unwrap();
    assert_eq!(svg("matrix(0 1 -1 0 0 0)").transform_point(Vec2::X), Vec2::Y);
    assert_matrix(svg("translate(4,-7)rotate(30)"), [0.866, 0.5, -0.5, 0.866, 4.0, -7.0]);
    assert_matrix(svg("rotate(90 20 5)"), [0.0, 1.0, -1.0, 0.0, 25.0, -15.0]);
}

#[test]
fn an_error_gives_the_place_and_the_cause() {
    use ParseAffineErrorKind::*;
    let rows = [
        ("scale(2) perspective(10px)", Unsupported, (1, 10), "perspective"),
        ("matrix3d(1,0,0,0.1, 0,1,0,0, 0,0,1,0, 0,0,0,1)", Unsupported, (1, 1), "perspective"),
        ("translateZ(5%)", Malformed, (1, 12), "length"),
        ("translate(1px,\r\n 5%)", Unsupported, (2, 2), "%"),
        ("scale(calc(1 + 1))", Unsupported, (1, 7), "calc"),
        ("/* é */ translateX(2em)", Unsupported, (1, 20), "em"),
        ("rotate(45)", Malformed, (1, 8), "angle"),
        ("scale(1e30) scale(1e30)", Overflow, (1, 13), "overflows"),
    ];
    for (text, kind, place, cause) in rows {
        let error = Affine::from_css(text).unwrap_err();
        assert_eq!((error.kind, (error.line, error.column)), (kind, place), "{text}: {error}");
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
    let error = Affine::from_svg("scale(2)\ntranslate(1,2,)").unwrap_err();
    assert_eq!((error.kind, error.line), (Malformed, 2));
    assert_eq!(Affine::from_svg("scale(1e30)scale(1e30)").unwrap_err().kind, Overflow);
}

#[test]
fn long_or_deeply_nested_text_is_an_error() {
    for read in [Affine::from_css, Affine::from_svg] {
        assert_eq!(read(&"scale(1)".repeat(8192)), Ok(Affine::IDENTITY));
        assert_eq!(read(&"scale(1)".repeat(8193)).unwrap_err().kind, ParseAffineErrorKind::TooLong);
        for opener in ["(", "scale(", "[{", "calc("] {
            assert!(read(&format!("scale({}", opener.repeat(10_000))).is_err());
        }
    }
}

proptest! {
    #![proptest_config(seeded(4096))]

    #[test]
    fn what_is_printed_reads_back_exactly(bits in any::<[u32; 6]>()) {
        let affine = Affine::from_cols_array(bits.map(f32::from_bits));
        prop_assume!(affine.is_finite());
        prop_assert_eq!(Affine::from_css(&affine.to_css()), Ok(affine));
        prop_assert_eq!(Affine::from_svg(&affine.to_svg()), Ok(affine));
    }

    #[test]
    fn any_text_gives_a_finite_matrix_or_an_error_inside_it(
        text in r"((matrix|rotate|scale|skewX|translate)\(|[-+.e0-9]{1,6}|px|deg|%|/\*|\*/|[ ,()\\\n]|\PC){0,14}",
    ) {
        for read in [Affine::from_css, Affine::from_svg] {
            match read(&text) {
                Ok(affine) => prop_assert!(affine.is_finite()),
                Err(error) => prop_assert!(text.is_char_boundary(error.offset)),
            }
        }
    }
}
