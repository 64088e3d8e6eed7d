//! What an egg user would write first: every law at once, in one e-graph, and the smallest term.

use std::time::Duration;

use egg::{AstSize, Extractor, Pattern, RecExpr, Rewrite, Runner, StopReason, SymbolLang};

use crate::encode;

/// Prints, for each line of `inputs`, whether it saturated and the s-expression extracted.
pub fn run(inputs: &str) {
    let files =
        [include_str!("../../rules/paper.laws"), include_str!("../../rules/extra.laws")].concat();
    let mut rules: Vec<Rewrite<SymbolLang, ()>> = Vec::new();
    for (name, law) in
        files.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(':'))
    {
        let (left, right) = law.split_once('=').unwrap();
        let [left, right] = [left, right]
            .map(|side| encode::egg(side, true).parse::<Pattern<SymbolLang>>().unwrap());
        if name == "ass" || name == "dist" {
            rules.push(Rewrite::new(format!("{name}'"), right.clone(), left.clone()).unwrap());
        }
        rules.push(Rewrite::new(name, left, right).unwrap());
    }
    for input in inputs.lines() {
        let term: RecExpr<SymbolLang> = encode::egg(input, false).parse().unwrap();
        let runner = Runner::default()
            .with_node_limit(100_000)
            .with_time_limit(Duration::from_secs(3_600))
            .with_expr(&term)
            .run(&rules);
        let (_, best) = Extractor::new(&runner.egraph, AstSize).find_best(runner.roots[0]);
        let words = best.to_string().replace(['(', ')'], "").replace("prefix ", "");
        println!(
            "{} {}",
            matches!(runner.stop_reason, Some(StopReason::Saturated)),
            to_text(&mut words.split(' '))
        );
    }
}

/// Reads operators that come before their operands. The inputs are small, so it may recurse.
fn to_text<'a>(words: &mut impl Iterator<Item = &'a str>) -> String {
    match words.next().unwrap() {
        kind @ ("rd" | "wt") => format!("{kind} {}.{}", words.next().unwrap(), to_text(words)),
        "orElse" => format!("({} orElse {})", to_text(words), to_text(words)),
        leaf => leaf.to_owned(),
    }
}
