//! The section on fair runs: what they cost beside `always reaches`, on the same system.

use crate::Section;
use crate::exploring::PHILOSOPHERS;
use crate::process::Bench;
use crate::table::{header, ms};

pub const SECTIONS: &[Section] = &[("fairness", fairness)];

const LOCK: &str = include_str!("../../examples/readers-writers.atccs");
const VARIABLES: &str = include_str!("variables.atccs");
/// No net has these, since each round makes a channel. `always reaches` merges most of their steps.
const PRIVATE: &str = "const N = 2; var n in 0..3 = 0;
    proc Worker = (go.atom(wt k.end).0 | k.atom { n := (n + 1) % 3 }.Worker) \\ {k};
    proc Workers = Worker^N;";

const JOINS: &str = "const N = 2;
    proc Phil(i) = (c[i] & c[(i + 1) % N]).eat[i].('c[i] | 'c[(i + 1) % N] | Phil(i));
    proc Table = (par i in 0..N: Phil(i)) \\ {c[0..N]=1};";

/// A name, a file and its size; and a process, a trigger and a response, for which both claims hold.
const SYSTEMS: [(&str, &str, usize, [&str; 3]); 5] = [
    ("Readers and a writer", LOCK, 800, ["Mended", "asked", "mode = exclusive"]),
    ("Philosophers, with variables", VARIABLES, 16, ["Variables", "not free[0]", "free[0]"]),
    ("Philosophers, with messages", PHILOSOPHERS, 19, ["Table", "c[0] = 0", "c[0] = 1"]),
    ("Philosophers, with joins", JOINS, 26, ["Table", "c[0] = 0", "c[0] = 1"]),
    ("Workers with private channels", PRIVATE, 16, ["Workers", "n = 1", "n = 0"]),
];

fn fairness(bench: &Bench) {
    header(&["System", "`always reaches`", "`whenever`", "Ratio"]);
    for (name, file, size, [process, trigger, response]) in SYSTEMS {
        bench.write("model", file);
        let constant = format!("-DN={size}");
        let claims = ["always reaches", &format!("whenever {trigger} eventually")]
            .map(|words| format!("{process} {words} {response} serial"));
        let flags = ["--defs", "model", &constant, "--jobs", "1", "--max-states", "4000000"];
        let commands = claims
            .each_ref()
            .map(|claim| [&["atccs-norm", "proc", "check", claim], &flags[..]].concat());
        let [reaches, fair] = bench.time_in_turn(commands);
        assert_eq!((reaches.code, fair.code), (0, 0), "{name}");
        let ratio = fair.seconds / reaches.seconds;
        println!("| {name}, {size} | {} | {} | {ratio:.2} |", ms(&reaches), ms(&fair));
    }
}
