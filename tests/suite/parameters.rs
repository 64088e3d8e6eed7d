//! Counts, constants and parameters, wherever the command line reads or prints them.
#![cfg(feature = "cli")]

use crate::common::Folder;
use crate::common::workloads::Workloads;

const MODEL: &str = "const N = 2;
    expr Take(n) = rd a^n.end;
    proc Count(k) = if k < N then put.Count(k + 1) else get.Count(0);
    proc Slow(k) = tau.Count(k);
    assert Take(N) = rd a.rd a.end;";

#[test]
fn constants_reach_every_kind_of_input() {
    let folder = Folder::new();
    folder.write("model", MODEL);
    for (arguments, input, code, says) in [
        ("verify model", "", 0, "1 hold"),
        ("-DN=3 verify model", "", 1, "1 fail"),
        ("-D N=5 verify model -D N=2", "", 0, "1 hold"),
        (
            "--defs model -D N=3 --lines --compact",
            "Take(N)\nTake(N + 9)",
            0,
            "rd a^3.end\nrd a^12.end",
        ),
        ("-D M=1 'wt c[M].end'", "", 0, "wt c_1.end"),
        ("--defs model eval 'Take(2)' --state 'a^N,c[0..N]'", "", 0, "leaving {c_0, c_1}"),
        ("--defs model proc lts 'Count(0)'", "", 0, "Count(1)"),
        ("--defs model proc equiv 'Count(0)' 'Count(1)'", "", 1, "Count(1)"),
        ("verify model -D n=3", "", 2, "-D n had no effect"),
        ("'rd a^1000000000000.end'", "", 3, "--max-expansion"),
    ] {
        let ran = folder.feed(arguments, input);
        assert!(
            ran.code == code && (ran.out.contains(says) || ran.err.contains(says)),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn a_saved_bisimulation_checks_alone_with_the_constants_that_it_was_made_with() {
    let folder = Folder::new();
    folder.write("model", MODEL);
    assert_eq!(
        folder.run("--defs model -D N=4 proc equiv 'Slow(-1)' 'Count(-1)' --proof saved").code,
        0
    );
    let ran = folder.run("check saved");
    assert!(ran.code == 0 && ran.out.contains("proc Count_4 = get.Count_0;"), "{ran:?}");
}

#[test]
fn compact_output_reads_back() {
    let (folder, mut source) = (Folder::new(), Workloads::seeded(42));
    let trees: String = (0..100).map(|_| source.tree(30, 2) + "\n").collect();
    let plain = folder.feed("--lines --form paper", &trees).out;
    for notation in ["text", "sexp"] {
        let compact =
            folder.feed(&format!("--lines --form paper --compact --to {notation}"), &trees).out;
        assert!(compact.contains("^3") && !compact.contains("rd a.rd a"));
        assert_eq!(
            folder.feed(&format!("--lines --form paper --from {notation}"), compact).out,
            plain
        );
    }
    let explained = folder.run("'rd a^3.retry' --compact --explain").out;
    assert!(explained.contains("a^") && explained.contains('['), "{explained}");
}
