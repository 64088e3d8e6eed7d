//! The laws in `rules/`, which are compiled into the program.

use std::sync::LazyLock;

use crate::syntax::{Source, parse_laws};
use crate::term::{Equality, Law};

/// The one schema, which a law file cannot express.
pub const SWAP: &str = "swap: A.B.end orElse A.M orElse B.N = A.B.end orElse B.N orElse A.M, \
    for sequences of reads A and B with no name in common";

/// All the laws, and how many of them are the paper's.
static LAWS: LazyLock<(Vec<Law>, usize)> = LazyLock::new(|| {
    let read =
        |text| parse_laws(&Source::new("rules", text)).expect("the built-in laws are well formed");
    let mut laws = read(include_str!("../../rules/paper.laws"));
    let from_paper = laws.len();
    laws.extend(read(include_str!("../../rules/extra.laws")));
    (laws, from_paper)
});

/// The paper's laws, then the extra ones. Rewrites, the kernel's table and the Coq statements all
/// come from here.
pub fn builtin() -> &'static [Law] {
    &LAWS.0
}

/// Those that hold in `equality`, at the same positions.
pub fn builtin_for(equality: Equality) -> &'static [Law] {
    let holds = |law: &&Law| equality == Equality::Effects || law.name != "absRw";
    &builtin()[..builtin().iter().take_while(holds).count()]
}

/// The same laws, by the file that they are in.
pub fn builtin_groups() -> [(&'static str, &'static [Law]); 2] {
    let (paper, extra) = LAWS.0.split_at(LAWS.1);
    [("paper", paper), ("extra", extra)]
}
