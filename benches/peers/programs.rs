//! The sections on files of definitions: simplifying them, and expanding their parameters.

use atccs_norm::Expression;

use crate::Section;
use crate::process::{Bench, require};
use crate::table::{header, ms};
use crate::workloads::Workloads;

pub const SECTIONS: &[Section] = &[("simplify", simplify), ("expansion", expansion)];

/// The nodes in a file that has one `expr` on each line.
fn nodes(file: &str) -> u64 {
    let body = |line: &str| -> Expression {
        let (_, body) = line.split_once('=').unwrap();
        body.trim_end_matches(';').parse().unwrap()
    };
    file.lines().map(|line| body(line).size()).sum()
}

fn simplify(bench: &Bench) {
    header(&["Transactions, over six names", "Nodes removed", "Time"]);
    for (count, sizes) in [(10_000, 5..=15), (2_000, 5..=60)] {
        let mut source = Workloads::seeded(0);
        let define = |(number, size)| format!("expr T{number} = {};\n", source.tree(size, 6));
        let before: String = sizes.clone().cycle().take(count).enumerate().map(define).collect();
        bench.write("before", &before);
        let run = bench.time(&["atccs-norm", "simplify", "before"]);
        bench.write("after", &run.stdout);
        let again = bench.once(&["atccs-norm", "simplify", "after", "--check"]);
        assert_eq!((run.code, again.code), (0, 0));
        let left = nodes(&run.stdout) as f64 / nodes(&before) as f64;
        println!(
            "| {count} trees of {} to {} nodes | {:.0}% | {} |",
            sizes.start(),
            sizes.end(),
            100.0 * (1.0 - left),
            ms(&run)
        );
    }
}

fn expansion(bench: &Bench) {
    require(&["time"]);
    header(&["Philosophers", "Time", "Growth", "Memory"]);
    let mut before: Option<f64> = None;
    bench.write("ring", crate::exploring::PHILOSOPHERS);
    let sizes = [1_000, 10_000, 100_000];
    let constants = sizes.map(|size| format!("-DN={size}"));
    let question = ["atccs-norm", "proc", "encode", "--defs", "ring", "Table"];
    let commands = constants.each_ref().map(|constant| [&question[..], &[constant]].concat());
    let runs = bench.time_in_turn(commands.each_ref());
    for (size, run, words) in itertools::izip!(sizes, runs, commands) {
        assert!(run.code == 0 && run.stdout.contains(&format!("Phil_{}", size - 1)));
        let growth = before.replace(run.seconds).map(|before| run.seconds / before);
        let growth = growth.map_or(String::new(), |growth| format!("{growth:.1}×"));
        println!("| {size} | {} | {growth} | {:.0} MiB |", ms(&run), bench.peak(&words));
    }
}
