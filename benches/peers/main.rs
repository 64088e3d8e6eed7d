//! Whole processes, side by side with their peers: `cargo bench --bench peers [-- SECTION...]`.
//! It prints the tables of `docs/performance.md`, and panics if two answers disagree.

mod egraph;
mod encode;
mod exploring;
mod fairness;
mod horn;
mod plain_egg;
mod process;
mod programs;
mod table;
#[path = "../common/workloads.rs"]
mod workloads;

use atccs_norm::{Limits, Options, normalize};
use process::{Bench, require};
use table::{against, header, ms};
use workloads::{Workloads, chain, left};

/// A name to select it by, and what prints its table.
type Section = (&'static str, fn(&Bench));

const SECTIONS: [Section; 9] = [
    ("maude", maude),
    ("batch", batch),
    ("z3", z3),
    ("horn", horn::horn),
    ("egg", egg),
    ("minimal", minimal),
    ("derivations", derivations),
    ("scaling", scaling),
    ("baseline", baseline),
];

const MAUDE: [&str; 6] = ["maude", "-no-banner", "-no-advise", "-no-wrap", "-batch", "input.maude"];

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, file] = &words[..]
        && flag == "--plain-egg"
    {
        return plain_egg::run(&std::fs::read_to_string(file).unwrap());
    }
    // `cargo test --benches` runs this too, without the flag.
    if !words.iter().any(|word| word == "--bench") {
        return;
    }
    let wanted: Vec<&String> = words.iter().filter(|word| !word.starts_with('-')).collect();
    for (name, section) in SECTIONS
        .iter()
        .chain(egraph::SECTIONS)
        .chain(programs::SECTIONS)
        .chain(exploring::SECTIONS)
        .chain(fairness::SECTIONS)
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n## {name}\n");
        section(&Bench::new());
    }
}

fn source() -> Workloads {
    Workloads::seeded(0)
}

fn trees(count: usize, nodes: usize, names: usize) -> String {
    let mut source = source();
    (0..count).map(|_| source.tree(nodes, names) + "\n").collect()
}

/// Panics unless each line of `left` is proved equal to that line of `right`.
fn assert_equal(bench: &Bench, left: &str, right: &str) {
    assert_eq!(left.lines().count(), right.lines().count());
    bench.write(
        "claims",
        &left
            .lines()
            .zip(right.lines())
            .map(|(left, right)| format!("{left} = {right}\n"))
            .collect::<String>(),
    );
    assert_eq!(bench.once(&["atccs-norm", "prove", "--lines", "-f", "claims"]).code, 0);
}

fn maude(bench: &Bench) {
    require(&["maude"]);
    header(&[
        "Input",
        "Maude, `paper`",
        "`direct`, `paper`",
        "`direct`, `minimal`",
        "`auto`, `minimal`",
    ]);
    for (name, input) in [
        ("wide(1,000)", source().wide(1_000)),
        ("wide(3,000)", source().wide(3_000)),
        ("tree(10,000)", source().tree(10_000, 16)),
        ("chain(10,000)", chain(10_000)),
        ("left(3,000)", left(3_000)),
        ("dense(10,000)", source().dense(10_000)),
        ("table(200)", source().table(200, 16, 3..=4)),
    ] {
        bench.write("input", &input);
        bench.write("input.maude", &encode::maude(&input));
        let ours = |engine, form| {
            ["atccs-norm", "expr", "-f", "input", "--engine", engine, "--form", form]
        };
        let [peer, paper, direct, auto] = bench.time_in_turn([
            &MAUDE[..],
            &ours("direct", "paper"),
            &ours("direct", "minimal"),
            &ours("auto", "minimal"),
        ]);
        assert!(
            paper.stdout == encode::from_maude(&peer.stdout) && direct.stdout == auto.stdout,
            "{name}"
        );
        assert_equal(bench, &paper.stdout, &direct.stdout);
        println!(
            "| {name} | {} | {} | {} | {} |",
            ms(&peer),
            against(&paper, &peer),
            against(&direct, &peer),
            against(&auto, &peer)
        );
    }
}

/// Many small inputs, with one thread on both sides.
fn batch(bench: &Bench) {
    require(&["maude"]);
    let input = trees(10_000, 40, 16);
    bench.write("input", &input);
    bench.write("input.maude", &encode::maude(&input));
    header(&["10,000 × tree(40), one thread", "Maude, `paper`", "Time"]);
    for (name, flags) in [
        ("`--form paper`", &["--form", "paper"][..]),
        ("The default, `minimal`", &[]),
        ("`--logs`", &["--logs"]),
        ("`--engine egraph`", &["--engine", "egraph"]),
    ] {
        let words = [&["atccs-norm", "--lines", "-f", "input", "--jobs", "1"], flags].concat();
        let [peer, ours] = bench.time_in_turn([&MAUDE[..], &words]);
        let paper = encode::from_maude(&peer.stdout);
        assert!(!flags.contains(&"paper") || ours.stdout == paper);
        assert_equal(bench, &paper, &ours.stdout);
        let slower = ours.seconds / peer.seconds;
        let loss =
            if slower > 1.0 { format!(", or {slower:.1} times as slow") } else { String::new() };
        println!("| {name} | {} | {}{loss} |", ms(&peer), against(&ours, &peer));
    }
}

fn derivations(bench: &Bench) {
    header(&["Input", "Steps in the median derivation", "In the longest"]);
    for (nodes, names) in [(20, 6), (40, 6), (40, 16), (80, 6)] {
        bench.write("input", &trees(500, nodes, names));
        let ran = bench.once(&["atccs-norm", "--lines", "--json", "--explain", "-f", "input"]);
        let mut steps: Vec<usize> =
            ran.stdout.lines().map(|line| line.matches("\"rule\":").count()).collect();
        assert_eq!((ran.code, ran.stdout.matches("\"derivation\":").count()), (0, 500));
        steps.sort_unstable();
        println!("| 500 × tree({nodes}), {names} names | {} | {} |", steps[250], steps[499]);
    }
}

fn z3(bench: &Bench) {
    require(&["z3"]);
    header(&["Claim", "Z3", "`prove`"]);
    // Z3's time varies a hundredfold between inputs of one kind, so one seed would mislead.
    let wide = (0..5).map(|seed| {
        (format!("wide(3,000), seed {seed},"), Workloads::seeded(seed).wide(3_000), "paper")
    });
    for (name, input, form) in wide.chain([
        ("tree(10,000)".to_owned(), source().tree(10_000, 16), "paper"),
        ("wide(1,000)".to_owned(), source().wide(1_000), "paper"),
        ("wide(1,000)".to_owned(), source().wide(1_000), "minimal"),
    ]) {
        bench.write("input", &input);
        let normal = bench.once(&["atccs-norm", "-f", "input", "--form", form]).stdout;
        bench.write("claim", &format!("{input} = {normal}"));
        bench.write("claim.smt2", &encode::z3([&input, &normal]));
        let (peer, ours) = (
            bench.time(&["z3", "claim.smt2"]),
            bench.time(&["atccs-norm", "prove", "-f", "claim"]),
        );
        assert_eq!((peer.stdout.trim(), ours.stdout.trim()), ("unsat", "holds"));
        println!("| {name} and its `{form}` form | {} | {} |", ms(&peer), against(&ours, &peer));
    }
    // An encoding that were always `unsat` would agree with every true claim.
    bench
        .write("claim.smt2", &encode::z3(["rd a.end orElse rd b.end", "rd b.end orElse rd a.end"]));
    assert_eq!(bench.once(&["z3", "claim.smt2"]).stdout.trim(), "sat");
}

fn egg(bench: &Bench) {
    header(&["Input", "Plain egg", "Saturated", "`--engine egraph`, one thread"]);
    for (count, nodes) in [(40, 10), (20, 20), (10, 40)] {
        let input = trees(count, nodes, 6);
        bench.write("input", &input);
        let peer = bench.time(&[
            std::env::current_exe().unwrap().to_str().unwrap(),
            "--plain-egg",
            "input",
        ]);
        let ours = bench.time(&[
            "atccs-norm",
            "--lines",
            "-f",
            "input",
            "--engine",
            "egraph",
            "--jobs",
            "1",
        ]);
        let (saturated, terms): (Vec<&str>, Vec<&str>) =
            peer.stdout.lines().filter_map(|line| line.split_once(' ')).unzip();
        assert_equal(bench, &terms.join("\n"), &ours.stdout);
        let saturated = saturated.iter().filter(|&&word| word == "true").count();
        println!(
            "| {count} × tree({nodes}) | {} | {saturated} of {count} | {} |",
            ms(&peer),
            against(&ours, &peer)
        );
    }
}

fn minimal(bench: &Bench) {
    header(&["Input", "`--engine egraph` is minimal", "`auto`'s search finishes", "`shortest`"]);
    let tables = |branches, names| {
        let mut source = source();
        (0..100).map(|_| source.table(branches, names, 2..=3) + "\n").collect::<String>()
    };
    let inputs =
        [10, 20, 40, 80].map(|nodes| (format!("tree({nodes}), six names"), trees(2_000, nodes, 6)));
    let tables = [(10, 4), (20, 5), (40, 6)].map(|(branches, names)| {
        (format!("table({branches}), {names} names"), tables(branches, names))
    });
    for (name, input) in inputs
        .into_iter()
        .chain([("tree(300), six names".to_owned(), trees(200, 300, 6))])
        .chain(tables)
    {
        bench.write("input", &input);
        let proved = |engine| {
            bench
                .once(&["atccs-norm", "--lines", "--json", "-f", "input", "--engine", engine])
                .stdout
                .matches("\"minimal\":true")
                .count()
        };
        println!(
            "| {name} | {} of {count} | {} of {count} | {} of {count} |",
            proved("egraph"),
            proved("auto"),
            input.lines().filter(|line| has_a_shortest_form(line)).count(),
            count = input.lines().count()
        );
    }
}

/// Whether the minimal form passes the test that the verified checker runs.
fn has_a_shortest_form(input: &str) -> bool {
    let result = normalize(&input.parse().unwrap(), &Options::default()).unwrap();
    result.certificate().is_shortest(&Limits::default()).unwrap()
}

fn scaling(bench: &Bench) {
    require(&["time"]);
    header(&["Input", "Time", "Ten times the input", "Memory", "Ten times the input"]);
    type Family = fn(usize) -> String;
    let families: [(&str, Family, usize, &str); 5] = [
        ("wide", |n| source().wide(n), 10_000, "minimal"),
        ("wide", |n| source().wide(n), 10_000, "--logs"),
        ("chain", chain, 100_000, "minimal"),
        ("left", left, 100_000, "minimal"),
        ("dense", |n| source().dense(n), 10_000, "paper"),
    ];
    for (name, family, size, form) in families {
        let flag = if form == "--logs" { form.to_owned() } else { format!("--form={form}") };
        let arguments = ["atccs-norm", "expr", "-f", "input", &flag];
        let [(small, little), (large, much)] = [size, 10 * size].map(|size| {
            bench.write("input", &family(size));
            (bench.time(&arguments), bench.memory(&arguments[1..]))
        });
        assert_eq!(
            (
                small.code,
                large.code,
                bench.once(&[&arguments[..], &["--proof", "proof"]].concat()).code
            ),
            (0, 0, 0)
        );
        assert_eq!(bench.once(&["atccs-norm", "check", "proof"]).code, 0);
        let (time, memory) = (large.seconds / small.seconds, much / little);
        println!(
            "| {name}({size}), `{form}` | {} | {} ({time:.1}×) \
             | {little:.0} MiB | {much:.0} MiB ({memory:.1}×) |",
            ms(&small),
            ms(&large)
        );
    }
}

/// Large inputs, against the build that `BASELINE` names.
fn baseline(bench: &Bench) {
    let Ok(other) = std::env::var("BASELINE") else {
        return println!("Set BASELINE to the full path of another build of atccs-norm.");
    };
    require(&["time"]);
    header(&["Input", "Baseline", "This build", "Baseline's memory", "This build's"]);
    let wide = source().wide(100_000);
    bench.write("input", &wide);
    let paper = bench.once(&["atccs-norm", "expr", "-f", "input", "--form", "paper"]).stdout;
    for (name, command, input) in [
        ("wide(100,000)", "expr", wide.clone()),
        ("chain(1,000,000)", "expr", chain(1_000_000)),
        ("left(300,000)", "expr", left(300_000)),
        ("wide(100,000) and its `paper` form", "prove", format!("{wide} = {paper}")),
    ] {
        bench.write("input", &input);
        let commands = [&other[..], "atccs-norm"].map(|program| [program, command, "-f", "input"]);
        let [peer, ours] = bench.time_in_turn(commands);
        let [much, little] = commands.map(|words| bench.peak(&words));
        assert!(ours.code == 0 && ours.stdout == peer.stdout, "{name}");
        let times = format!("{} | {}", ms(&peer), against(&ours, &peer));
        println!("| `{command}` on {name} | {times} | {much:.0} MiB | {little:.0} MiB |");
    }
}
