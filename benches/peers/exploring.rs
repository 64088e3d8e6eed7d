//! The sections on processes.

use crate::Section;
use crate::process::{Bench, require};
use crate::table::{against, header, ms};

/// The models, whose size is the constant `N`.
pub const PHILOSOPHERS: &str = include_str!("../../examples/philosophers.atccs");
const SCHEDULER: &str = include_str!("scheduler.atccs");

pub const SECTIONS: &[Section] = &[
    ("philosophers", deadlock),
    ("spin", spin),
    ("variables", variables),
    ("nets", nets),
    ("partition", partition),
];

fn deadlock(bench: &Bench) {
    require(&["time", "timeout"]);
    header(&["Philosophers", "`--literal`", "Default"]);
    bench.write("ring", PHILOSOPHERS);
    for size in 2.. {
        let constant = format!("-DN={size}");
        let arguments = ["proc", "deadlock", "--defs", "ring", "Table", &constant];
        let literal = bench.time(
            &[
                &["timeout", "60", env!("CARGO_BIN_EXE_atccs-norm")],
                &arguments[..],
                &["--literal", "--max-states", "1000000000"],
            ]
            .concat(),
        );
        if literal.code == 124 {
            println!("| {size} | over a minute | |");
            break;
        }
        let fast = bench.time(&[&["atccs-norm"], &arguments[..]].concat());
        assert_eq!((literal.code, fast.code), (0, 0));
        println!("| {size} | {} | {} |", ms(&literal), against(&fast, &literal));
    }
}

/// One Promela process, with a `d_step` for each guard and effect.
fn promela(declarations: &str, steps: impl Iterator<Item = (String, String)>) -> String {
    let option = |(guard, effect)| format!("  :: d_step {{ {guard} -> {effect} }}\n");
    let options: String = steps.map(option).collect();
    format!("{declarations}\nactive proctype system() {{\n  do\n{options}  od\n}}\n")
}

fn philosophers_in_promela(n: usize) -> String {
    let steps = (0..n).flat_map(|i| {
        let (own, left) = (format!("stick[{i}]"), format!("stick[{}]", (i + n - 1) % n));
        let at = format!("at[{i}]");
        [
            (format!("{at} == 0 && {left} && {own}"), format!("{left} = 0; {own} = 0; {at} = 1")),
            (format!("{at} == 1"), format!("{at} = 2")),
            (format!("{at} == 2"), format!("{left} = 1; {own} = 1; {at} = 0")),
        ]
    });
    promela(&format!("byte at[{n}]; bit stick[{n}] = 1;"), steps)
}

/// The turn passes in the step that starts a task, as it does in the default explorer.
fn scheduler_in_promela(n: usize) -> String {
    let steps = (0..n).flat_map(|i| {
        let (busy, next) = (format!("busy[{i}]"), (i + 1) % n);
        [
            (format!("turn == {i} && !{busy}"), format!("{busy} = 1; turn = {next}")),
            (busy.clone(), format!("{busy} = 0")),
        ]
    });
    promela(&format!("byte turn; bit busy[{n}];"), steps)
}

/// The number that comes before `words` in `text`.
fn number_before(text: &str, words: &str) -> u64 {
    let (before, _) = text.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {text}"));
    before.split_whitespace().last().unwrap().trim_end_matches(',').parse().unwrap()
}

fn spin(bench: &Bench) {
    require(&["spin", "gcc", "time"]);
    header(&[
        "System",
        "States",
        "Spin",
        "One thread",
        "All cores",
        "Spin's memory",
        "One thread",
        "All cores",
    ]);
    let rings = [18, 20].map(|n| {
        (format!("{n} philosophers"), "Table", PHILOSOPHERS, n, philosophers_in_promela(n))
    });
    let schedulers = [14, 16].map(|n| {
        (format!("Scheduler, {n} cells"), "Scheduler", SCHEDULER, n, scheduler_in_promela(n))
    });
    for (name, root, ours, size, theirs) in rings.into_iter().chain(schedulers) {
        bench.write("model.atccs", ours);
        bench.write("model.pml", &theirs);
        assert_eq!(bench.once(&["spin", "-a", "model.pml"]).code, 0);
        let compiler = ["gcc", "-O2", "-DSAFETY", "-DNOREDUCE", "-o", "pan", "pan.c"];
        assert_eq!(bench.once(&compiler).code, 0);

        let constant = format!("-DN={size}");
        let all = ["atccs-norm", "proc", "deadlock", "--defs", "model.atccs", root, &constant];
        let one = [&all[..], &["--jobs", "1"]].concat();
        let states = number_before(&bench.once(&one).stdout, "states");

        // Spin gets a table that fits the states, and a stack no deeper than it needs.
        let (pan, table) = (bench.path("pan"), format!("-w{}", states.ilog2() + 2));
        let pan = pan.to_str().unwrap();
        let trial = bench.once(&[pan, &table, &format!("-m{}", 2 * states)]);
        let depth = format!("-m{}", number_before(&trial.stdout, "errors:") + 2);
        let verifier = [pan, &table, &depth];
        let [peer, alone, together] = bench.time_in_turn([&verifier[..], &one, &all]);
        assert_eq!((alone.code, &alone.stdout), (0, &together.stdout));
        assert!(peer.stdout.contains("errors: 0") && !peer.stdout.contains("too small"));
        assert_eq!(number_before(&peer.stdout, "states, stored"), states);

        let times = [ms(&peer), against(&alone, &peer), against(&together, &peer)];
        let memory =
            [&verifier[..], &one, &all].map(|words| format!("{:.0} MiB", bench.peak(words)));
        println!("| {name} | {states} | {} | {} |", times.join(" | "), memory.join(" | "));
    }
}

/// What variables and results cost, beside plain `atom`s with the same states.
fn variables(bench: &Bench) {
    header(&["Philosophers", "States", "Plain `atom`s", "Variables", "Variables and results"]);
    bench.write("model", include_str!("variables.atccs"));
    for size in [14, 16] {
        let constant = format!("-DN={size}");
        let commands = ["Plain", "Variables", "Results"].map(|root| {
            let question = ["atccs-norm", "proc", "deadlock", "--defs", "model", root, &constant];
            [&question[..], &["--serial", "--jobs", "1"]].concat()
        });
        let [plain, variables, results] = bench.time_in_turn(commands);
        assert!(
            plain.code == 0 && [&variables, &results].iter().all(|it| it.stdout == plain.stdout)
        );
        let times = [ms(&plain), against(&variables, &plain), against(&results, &plain)];
        println!("| {size} | {} | {} |", number_before(&plain.stdout, "states"), times.join(" | "));
    }
}

/// Pairs of processes with the same states, of which the first should not be much slower.
fn nets(bench: &Bench) {
    header(&["Process", "Its twin", "The twin's time", "Time"]);
    bench.write("model", include_str!("nets.atccs"));
    for (name, twin_name, roots, question) in [
        ("26 philosophers with joins", "With `atom`", ["Joining", "Atomic"], "deadlock -DN=26"),
        ("12 workers with `+>`", "With `orElse`", ["Preferring", "OrElse"], "deadlock -DN=12"),
        (
            "A ring of 1,000 places",
            "As no net",
            ["Ring", "NoNet"],
            "lts -DN=1000 --max-states 2500",
        ),
    ] {
        let question: Vec<&str> = question.split(' ').collect();
        let [own, twin] = bench.time_in_turn(roots.map(|root| {
            let subject = ["--defs", "model", root, "--jobs", "1"];
            [&["atccs-norm", "proc"], &question[..], &subject].concat()
        }));
        assert_eq!(own.code, twin.code);
        let speed = twin.seconds / own.seconds;
        println!("| {name} | {twin_name} | {} | {} ({speed:.2}×) |", ms(&twin), ms(&own));
    }
}

/// A million states: minimised, compared with a slower twin and with a greedy one, and checked.
fn partition(bench: &Bench) {
    header(&["Twenty philosophers", "Time", "Answer"]);
    bench.write("rings", &[PHILOSOPHERS, include_str!("twins.atccs")].concat());
    for (command, code) in [
        ("proc lts --defs rings Table -D N=20 --minimize --json", 0),
        ("proc equiv --defs rings Table SlowTable -D N=20 --proof proof", 0),
        ("check proof", 0),
        ("proc equiv --defs rings Table GreedyTable -D N=20", 1),
    ] {
        let words: Vec<&str> = ["atccs-norm"].into_iter().chain(command.split(' ')).collect();
        let run = bench.once(&words);
        assert_eq!(run.code, code);
        println!("| `{command}` | {:.1} s | {} |", run.seconds, run.stdout.lines().next().unwrap());
    }
}
