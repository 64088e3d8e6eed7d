//! Any number of threads, against Z3's solver for Horn clauses.

use std::collections::BTreeMap;

use crate::process::{Bench, require};
use crate::table::{against, header, ms};

/// A condition in SMT-LIB, and what a step adds to some counters if that is true.
type Step = (String, Vec<(String, i64)>);

/// Counters with their first values. Threads that have not begun need none, which helps Z3.
struct System {
    start: BTreeMap<String, i64>,
    steps: Vec<Step>,
    /// That the claim is broken, or a step would make a range error.
    bad: String,
}

fn step(guard: &str, changes: &[(&str, i64)]) -> Step {
    (guard.to_owned(), changes.iter().map(|&(name, by)| (name.to_owned(), by)).collect())
}

impl System {
    /// A counter that `start` lacks starts at 0.
    fn new(start: &[(&str, i64)], steps: Vec<Step>, bad: &str) -> System {
        let counters = steps.iter().flat_map(|(_, changes)| changes).map(|(it, _)| (it.clone(), 0));
        let start = counters.chain(start.iter().map(|&(name, count)| (name.to_owned(), count)));
        System { start: start.collect(), steps, bad: bad.to_owned() }
    }

    /// Z3 answers `sat` if no bad state can be reached.
    fn clauses(&self) -> String {
        let each = |show: &dyn Fn(&String) -> String| -> String {
            self.start.keys().map(|name| format!(" {}", show(name))).collect()
        };
        let (bound, now) = (each(&|name| format!("({name} Int)")), each(&String::clone));
        let clause = |body: &str, head: &str| {
            format!("(assert (forall ({bound}) (=> (and (reach{now}) {body}) {head})))\n")
        };
        let mut text = format!(
            "(set-logic HORN)\n(declare-fun reach ({}) Bool)\n(assert (reach{}))\n",
            each(&|_| "Int".to_owned()),
            each(&|name| self.start[name].to_string())
        );
        for (guard, changes) in &self.steps {
            let after = |name: &String| match changes.iter().find(|(changed, _)| changed == name) {
                Some((_, by @ 0..)) => format!("(+ {name} {by})"),
                Some((_, by)) => format!("(- {name} {})", -by),
                None => name.clone(),
            };
            text += &clause(guard, &format!("(reach{})", each(&after)));
        }
        text + &clause(&self.bad, "false") + "(check-sat)\n"
    }
}

fn pool(n: i64) -> System {
    let steps = vec![
        step("(> seats 0)", &[("seats", -1), ("seated", 1), ("in", 1)]),
        step("(> in 0)", &[("seats", 1), ("seated", -1), ("in", -1)]),
    ];
    let error = format!("(and (> in 0) (or (= seated 0) (= seats {n})))");
    System::new(&[("seats", n)], steps, &format!("(or (distinct (+ seats seated) {n}) {error})"))
}

fn lock() -> System {
    let steps = vec![
        step("(= writers 0)", &[("readers", 1), ("r", 1)]),
        step("(> r 0)", &[("readers", -1), ("r", -1)]),
        step("(and (= readers 0) (= writers 0))", &[("writers", 1), ("w", 1)]),
        step("(> w 0)", &[("writers", -1), ("w", -1)]),
    ];
    let errors = "(and (> r 0) (= readers 0)) (and (> w 0) (= writers 0))";
    System::new(&[], steps, &format!("(or (and (> writers 0) (> readers 0)) {errors})"))
}

fn latch(n: i64) -> System {
    let steps = vec![step("(> jobs 0)", &[("jobs", -1)]), step("(= jobs 0)", &[("passed", 1)])];
    System::new(&[("jobs", n)], steps, "(and (> passed 0) (> jobs 0))")
}

fn rows(n: i64) -> System {
    let (mut steps, mut bad) = (Vec::new(), String::new());
    for (i, j) in (0..n).map(|i| (i, (i + 1) % n)) {
        let [own, next, scans, owned] = [("shared", i), ("shared", j), ("scans", i), ("owned", i)]
            .map(|(it, at)| format!("{it}{at}"));
        let share = |by| [(&own[..], by), (&next[..], by), (&scans[..], by)];
        steps.push(step(&format!("(and (= {owned} 0) (= owned{j} 0))"), &share(1)));
        steps.push(step(&format!("(> {scans} 0)"), &share(-1)));
        steps.push(step(&format!("(and (= {owned} 0) (= {own} 0))"), &[(&owned, 1)]));
        steps.push(step(&format!("(> {owned} 0)"), &[(&owned, -1)]));
        bad += &format!(
            " (and (> {owned} 0) (> {own} 0)) (and (> {scans} 0) (or (= {own} 0) (= {next} 0)))"
        );
    }
    System::new(&[], steps, &format!("(or{bad})"))
}

pub fn horn(bench: &Bench) {
    require(&["z3"]);
    header(&["Claim", "N", "Z3", "`proc check`"]);
    bench.write("model", include_str!("crowds.atccs"));
    let apart = "Rows always all i in 0..N: owned[i] => shared[i] = 0";
    for (claim, size, system) in [
        ("Pool always seats + seated = N", 4, pool(4)),
        ("Lock always readers = 0 or writers = 0", 4, lock()),
        ("Latch always passed > 0 => jobs = 0", 4, latch(4)),
        (apart, 4, rows(4)),
        (apart, 8, rows(8)),
    ] {
        bench.write("claim.smt2", &system.clauses());
        let peer = bench.time(&["z3", "-T:10", "claim.smt2"]);
        let constant = format!("-DN={size}");
        let ours =
            bench.time(&["atccs-norm", "proc", "check", "--defs", "model", claim, &constant]);
        let times = match (peer.stdout.trim(), ours.code) {
            ("sat", 0) => [ms(&peer), against(&ours, &peer)],
            ("timeout", 0) => ["over 10 s".to_owned(), ms(&ours)],
            answers => panic!("{claim}: {answers:?}"),
        };
        println!("| `{claim}` | {size} | {} |", times.join(" | "));
    }
    // An encoding that were always `sat` would agree with every true claim.
    bench.write("claim.smt2", &System { bad: "(> readers 1)".to_owned(), ..lock() }.clauses());
    assert_eq!(bench.once(&["z3", "claim.smt2"]).stdout.trim(), "unsat");
}
