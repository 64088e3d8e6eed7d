//! The sections on processes.

use crate::Section;
use crate::process::{Bench, require};
use crate::table::{against, header, ms};
use crate::workloads::philosophers;

pub const SECTIONS: &[Section] = &[("philosophers", deadlock)];

fn deadlock(bench: &Bench) {
    require(&["time", "timeout"]);
    header(&["Philosophers", "`--literal`", "Default"]);
    let arguments = ["proc", "deadlock", "--defs", "ring", "Ring"];
    for size in 2.. {
        bench.write("ring", &philosophers(size));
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
    bench.write("ring", &philosophers(20));
    let run = bench.once(&[&["atccs-norm"], &arguments[..]].concat());
    assert_eq!(run.code, 0);
    println!(
        "| 20 | | {:.1} s, {:.0} MiB ({}) |",
        run.seconds,
        bench.memory(&arguments),
        run.stdout.trim()
    );
}
