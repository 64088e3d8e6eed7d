//! The sections on the e-graph alone: large lists, translations, and small trees.

use atccs_norm::Expression;

use crate::Section;
use crate::process::{Bench, Run};
use crate::table::{header, ms};
use crate::workloads::{Workloads, example_transactions, nested};

pub const SECTIONS: &[Section] =
    &[("lists", lists), ("threshold", threshold), ("translations", translations), ("trees", trees)];

/// The most nodes that `auto` gives to the e-graph.
const AUTO_SIZE: u64 = 400;

fn size(text: &str) -> u64 {
    text.parse::<Expression>().unwrap().size()
}

fn is_minimal(run: &Run) -> bool {
    run.stdout.contains("\"minimal\":true")
}

fn slowest(runs: &[Run]) -> String {
    ms(runs.iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap())
}

fn lists(bench: &Bench) {
    header(&["Input", "`--engine egraph` is minimal", "Slowest"]);
    let normalise = |input: &[&str]| {
        bench.time(&[&["atccs-norm", "expr", "--engine", "egraph", "--json"], input].concat())
    };
    let row = |name: &str, runs: Vec<Run>| {
        let minimal = runs.iter().filter(|run| is_minimal(run)).count();
        println!("| {name} | {minimal} of {} | {} |", runs.len(), slowest(&runs));
    };
    for branches in [500, 1_000] {
        let seeded = |seed| {
            bench.write("input", &Workloads::seeded(seed).wide(branches));
            normalise(&["-f", "input"])
        };
        row(&format!("wide({branches}), 20 seeds"), (0..20).map(seeded).collect());
    }
    let mut runs = Vec::new();
    for (file, transactions) in example_transactions() {
        bench.write("example", &file);
        runs.extend(transactions.iter().map(|name| normalise(&["--defs", "example", name])));
    }
    row("The transactions in `examples/`", runs);
}

/// `auto` on the largest inputs of each family that it gives to the e-graph, and on twice those.
fn threshold(bench: &Bench) {
    header(&["Slowest of 10 seeds", "`auto`, 400 nodes", "`--engine egraph`, 800 nodes"]);
    type Family = fn(&mut Workloads, usize) -> String;
    let families: [(&str, Family); 5] = [
        ("wide", Workloads::wide),
        ("tree", |source, n| source.tree(8 * n, 16)),
        ("guarded", |source, n| source.guarded_tree(8 * n, 16)),
        ("nested", |_, n| nested(2 * n)),
        ("table, six names", |source, n| source.table(n, 6, 2..=3)),
    ];
    for (name, family) in families {
        let [auto, alone] =
            [("auto", AUTO_SIZE), ("egraph", 2 * AUTO_SIZE)].map(|(engine, most)| {
                let seeded = |seed| {
                    let inputs = (1..=most as usize / 8).rev();
                    let mut inputs = inputs.map(|n| family(&mut Workloads::seeded(seed), n));
                    bench.write("input", &inputs.find(|input| size(input) <= most).unwrap());
                    let run =
                        bench.time(&["atccs-norm", "-f", "input", "--json", "--engine", engine]);
                    assert!(run.stdout.contains("\"engine\":\"egraph"));
                    run
                };
                slowest(&Vec::from_iter((0..10).map(seeded)))
            });
        println!("| {name} | {auto} | {alone} |");
    }
}

fn translations(bench: &Bench) {
    header(&["Transaction", "K", "Branches", "Minimal form", "`direct`", "`egraph`"]);
    bench.write("queue", include_str!("queue.atccs"));
    let branches = |run: &Run| run.stdout.matches("orElse").count() + 1;
    for (name, cells) in [("Length", 8), ("Flush", 4), ("Drain", 8), ("Drain", 12)] {
        let constant = format!("-DK={cells}");
        let paper =
            bench.once(&["atccs-norm", "expr", "--defs", "queue", &constant, name, "--form=paper"]);
        bench.write("input", &paper.stdout);
        let [direct, egraph] = ["direct", "egraph"]
            .map(|engine| bench.time(&["atccs-norm", "-f", "input", "--json", "--engine", engine]));
        assert!(paper.code == 0 && is_minimal(&direct), "{name}");
        let caveat = if is_minimal(&egraph) { "" } else { ", not minimal" };
        let (before, after) = (branches(&paper), branches(&direct));
        let times = format!("{} | {}{caveat}", ms(&direct), ms(&egraph));
        println!("| `{name}` | {cells} | {before} | {after} | {times} |");
    }
}

/// How often a tree's list factors into a larger tree than the tree itself does.
fn trees(bench: &Bench) {
    const COUNT: usize = 300;
    header(&["Input", "Larger from `paper`", "From `minimal`", "The same two with `--logs`"]);
    for (nodes, names) in [(30, 5), (30, 16), (60, 5), (60, 16)] {
        let mut source = Workloads::seeded(0);
        let input: String = (0..COUNT).map(|_| source.guarded_tree(nodes, names) + "\n").collect();
        let [[paper, minimal], logs] = [&[][..], &["--logs"]].map(|flags| {
            let normalised = |input: &str, form| {
                bench.write("input", input);
                let words = ["atccs-norm", "--lines", "-f", "input", "--form", form];
                let run = bench.once(&[&words, flags].concat());
                assert_eq!((run.code, run.stdout.lines().count()), (0, COUNT));
                run.stdout
            };
            let own = normalised(&input, "factored");
            ["paper", "minimal"].map(|form| {
                let again = normalised(&normalised(&input, form), "factored");
                own.lines()
                    .zip(again.lines())
                    .filter(|(own, again)| size(again) > size(own))
                    .count()
            })
        });
        let logs = format!("{} and {}", logs[0], logs[1]);
        println!("| {COUNT} × guarded({nodes}), {names} names | {paper} | {minimal} | {logs} |");
    }
}
