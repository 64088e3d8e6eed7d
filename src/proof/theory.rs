//! The Coq theory and the verified checker, as the program carries them.

macro_rules! carried {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../proofs/", $name)))),*] };
}

/// The files by name, except `Laws.v`, which [`coq_laws`](super::coq_laws) makes.
pub const THEORY: &[(&str, &str)] = carried! {
    "_CoqProject" "build.sh" "driver.ml" "Bags.v" "Semantics.v" "Evaluator.v" "Soundness.v"
    "ListRules.v" "Completeness.v" "Kernel.v" "Essential.v" "Table.v" "Nodes.v" "Budget.v"
    "Tally.v" "Matcher.v" "Swap.v" "Branches.v" "Shadow.v" "Refine.v" "Exchange.v" "Steps.v"
    "Index.v" "Shortest.v" "Letters.v" "Decoder.v" "Words.v" "Names.v" "Pile.v" "Arena.v"
    "Reader.v" "Goals.v" "Printer.v" "Checker.v" "Identifiers.v" "Unambiguous.v" "Main.v"
    "Extract.v"
};
