//! Compares with the values in `tests/data`.

use serde_json::Value;

use crate::support::Affine;

pub fn cases(json: &str) -> Vec<Value> {
    serde_json::from_str::<Value>(json).unwrap()["cases"].as_array().unwrap().clone()
}

pub fn matrix(value: &Value) -> Option<Affine> {
    serde_json::from_value(value.clone()).ok().map(Affine::from_cols_array)
}

/// Within 1e-5 of the largest entry, or of 1.
pub fn agrees(actual: Affine, expected: Affine) -> bool {
    let largest =
        expected.to_cols_array().into_iter().fold(1.0, |most, entry| entry.abs().max(most));
    actual.abs_diff_eq(expected, 1e-5 * largest)
}
