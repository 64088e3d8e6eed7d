//! The laws in `rules/`, which are compiled into the program.

use std::sync::LazyLock;

use crate::syntax::{Source, parse_laws};
use crate::term::Law;

/// The one schema, which a law file cannot express.
pub const SWAP: &str = "swap: A.B.end orElse A.M orElse B.N = A.B.end orElse B.N orElse A.M, for sequences of reads A and B with no name in common";

/// The paper's laws, then the extra ones. Rewrites, the kernel's table and the Coq statements all come from here.
pub fn builtin() -> &'static [Law] {
    static LAWS: LazyLock<Vec<Law>> = LazyLock::new(|| {
        let sources = [
            Source::new("rules/paper.laws", include_str!("../../rules/paper.laws")),
            Source::new("rules/extra.laws", include_str!("../../rules/extra.laws")),
        ];
        parse_laws(&sources).expect("the built-in laws are well formed")
    });
    &LAWS
}
