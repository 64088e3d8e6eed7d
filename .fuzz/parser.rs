//! Fuzzes the parser that `PARSER` names: see `src/fuzzing.rs` for the targets, and
//! `docs/architecture.md` for the command.
#![no_main]

use std::sync::LazyLock;

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("PARSER").expect("set PARSER to a target's name"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    atccs_norm::fuzzing::run(&PARSER, bytes);
});
