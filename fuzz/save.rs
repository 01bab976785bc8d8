#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bevy_affine2d::check_any_bytes(bytes));
