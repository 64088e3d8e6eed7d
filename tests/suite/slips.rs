//! A verdict that rests on a slip in the model draws a warning, and a correct model draws none.

use atccs_norm::{Definitions, Warning};

const MODEL: &str = r"const N = 3;
    proc Worker = atom(rd lock.wt critical.end).work.atom(rd critical.wt lock.end).Worker;
    proc Phil(i, j) = fork[i].fork[j].eat[i].('fork[i] | 'fork[j] | Phil(i, j));
    proc Station(i, j) = tok[i].send[i].('tok[j] | Station(i, j));
    proc Cell(from, to) = from.('to | Cell(from, to));
    proc Source(to) = make.('to | Source(to));
    proc Guest(i) = atom(rd seat.wt inside[i].end).dine.atom(rd inside[i].wt seat.end).Guest(i);
    proc Room = (par i in 0..N: Guest(i)) \ {seat=2, inside[0..N]};
    proc Locked = Worker \ {lock, critical};
    proc Faulty(is) = (go.(if is = 1 then 'error else 0) | error.'alarm) \ {error, alarm};
    proc Later(i) = par j in i + 1..N - 1: a[j];
";

/// The warnings that `claim` draws. They are the same in a file as on their own.
fn warnings(claim: &str) -> Vec<Warning> {
    let alone = Definitions::parse(MODEL).unwrap().assertion(claim).unwrap().warnings;
    let (claim, comment) = claim.split_at(claim.find('#').unwrap_or(claim.len()));
    let in_file = Definitions::parse(&format!("{MODEL}assert {claim}; {comment}")).unwrap();
    let messages =
        |all: &[Warning]| all.iter().map(|it| it.message().to_owned()).collect::<Vec<_>>();
    assert_eq!(messages(&alone), messages(in_file.warnings()), "{claim}");
    alone
}

/// Each claim, the text that its one warning points at, and what that says.
const SLIPS: &[(&str, &str, &str)] = &[
    (r"Worker^3 \ {lock=2, critical, busy} always busy <= 1", "busy}", "nothing under this hiding"),
    (r"(a.'critcal) \ {critical} always critical <= 0", "critical}", "`critcal` is free"),
    (r"(Worker | lcok.a) \ {lock=1, critical} always critical <= 1", "lock=", "`lcok` is free"),
    (r"(a.'idnex[0]) \ {index[0..N]} ~weak a", "index[", "`idnex` is free"),
    (r"Locked \ {lock=1} always critical <= 1", "lock=1", "nothing under this hiding"),
    (
        r"deadlock-free (par i in 0..N: Phil(i, i + 1)) \ {fork[0..N]=1}",
        "fork[",
        "`fork[3]` is free",
    ),
    (r"deadlock-free (par i in 0..N: Phil(i, (i + 1) % N)) \ {fork[1..N]=1}", "fork[", "`fork[0]`"),
    (r"deadlock-free (Phil(0, 1) | Phil(1, 2)) \ {fork_0=1, fork_1=1}", "fork_0", "`fork[2]`"),
    (
        r"('tok[0] | par i in 0..N: Station(i, i + 1)) \ {tok[0..N]} always tok[1] <= 1",
        "tok[0..",
        "`tok[3]`",
    ),
    (
        r"(par i in 0..N: a.'done[i]) \ {done[0..N - 1]} reaches done[0] = 1",
        "done[0..",
        "`done[2]`",
    ),
    (r"deadlock-free (par i in 0..N: Cell(c[i], d)) \ {c}", "c}", "`c[0]`, `c[1]` and `c[2]` are"),
    (r"deadlock-free Cell(m[0][1], d) \ {m[0]}", "m[0]}", "`m[0][1]` is free"),
    (r"deadlock-free Cell(key, a) | Cell(key, b) \ {key=1}", "key=1", "free elsewhere"),
    (r"'k | (k.a) \ {k} ~weak a", "k}", "free elsewhere"),
    ("deadlock-free Cell(x, y) | Cell(y, x) | 'x", "Cell(x", "`x` and `y` are sent and read"),
    (r"Worker^2 \ {critical} always critical <= 2", "Worker", "`lock` is sent and read"),
    ("Room always inside[N..0] <= 1", "N..0", "from 3 down to 0"),
    ("(par i in 1..0: a) ~weak 0", "1..0", "from 1 down to 0"),
    ("(orElse i in N..1: rd a[i].end) = retry", "N..1", "from 3 down to 1"),
    ("Room always N <= 3", "N <=", "true whatever"),
    ("Room always seat + inside[0..N] >= 0", "seat", "true whatever"),
    ("Room always seat != 1 or seat != 2", "seat", "true whatever"),
    ("Room always seat + inside[0] <= 1 => seat <= 1", "seat", "true whatever"),
    ("Room always reaches seat - seat = 0", "seat", "true whatever"),
    ("not Room reaches seat = 1 and seat = 2", "seat", "false whatever"),
    ("not Room reaches 2 * seat = 3", "2 *", "false whatever"),
    (r"Guest(0) \ {seat=1, inside[0..2]} always inside[1] = 0", "inside[1]", "never used"),
    (r"Worker^3 \ {lock, critical} always critical <= 1", "lock,", "never has a message"),
    (r"deadlock-free (Source(a) | job.run) \ {job}", "job}", "never has a message"),
    ("(par i in 0..N: Source(a[i]) | Source(i)) ~weak 0", "i)) ~", "`i` is a name here"),
];

#[test]
fn each_slip_draws_one_warning_at_its_place() {
    for (claim, place, says) in SLIPS {
        let drawn = warnings(claim);
        let [warning] = &drawn[..] else { panic!("{claim}: {drawn:?}") };
        assert!(warning.message().contains(says), "{warning}");
        assert!(claim[warning.position().1 - 1..].starts_with(place), "{warning}");
    }
}

#[test]
fn a_comment_says_that_it_is_meant() {
    for (claim, ..) in SLIPS {
        if warnings(claim)[0].help().unwrap().contains("`# meant`") {
            assert_eq!(warnings(&format!("{claim} # meant: to be so")), [], "{claim}");
            assert_eq!(warnings(&format!("{claim} # meantime")).len(), 1, "{claim}");
        }
    }
    let drawn = |file: &str| Definitions::parse(file).unwrap().warnings().len();
    let file = "proc P = (a.P) \\ {k};\nassert deadlock-free P;\nassert P ~weak P;";
    assert_eq!([drawn(file), drawn(&file.replace("{k};", "{k}; // Meant."))], [1, 0]);
}

#[test]
fn correct_models_draw_none() {
    for claim in [
        r"Worker^3 \ {lock=1, critical} always critical <= 1",
        r"Worker^0 \ {lock=1, critical} always critical <= 1",
        r"Worker^3 \ {lock=N - 3, critical} always critical <= 0",
        r"(Worker | look.clock.locks) \ {lock=1, critical} reaches critical = 1",
        r"deadlock-free (par i in 0..N: Phil(i, (i + 1) % N)) \ {fork[0..N]=1}",
        r"deadlock-free (par i in 0..N: Cell(c[i], c[i + 1])) \ {c[1..N]}",
        r"deadlock-free (par i in 0..N: Cell(c[i], c[i + 1])) \ {c[1..N]=1}",
        r"deadlock-free (Source(c[0]) | par i in 0..N: Cell(c[i], c[i + 1])) \ {c[0..N]}",
        r"('c[0] | par i in 0..N: c[i].'c[i + 1]) \ {c[0..N]} reaches c[2] = 1",
        r"('c[0] | Cell(c[0], c[1])) \ {c[0]} ~weak 'c[1]",
        r"(Cell(a, m) | Cell(m, b)) \ {m} | (Cell(c, m) | Cell(m, d)) \ {m} ~weak 0",
        r"(Cell(a, c[1]) | Cell(c[1], b)) \ {c[0..N]} ~weak 0",
        r"not deadlock-free (a.'b | b.'a) \ {a, b}",
        r"deadlock-free (Source(a) | *stop.a | (halt + tau)) \ {a, stop, halt}",
        r"(a.b) \ {a} ~weak 0",
        r"(a.'x | 'c) \ {b} ~async (a.'x) \ {b} | 'c",
        "Cell(a, a) ~async 0",
        "Faulty(0) always alarm = 0",
        "Room always seat + inside[0..N] <= 2",
        "Room always N > 2 => seat <= 2",
        "not Room reaches seat = 1 and inside[0] = 2",
        "(par i in 0..N: Later(i)) | Later(N - 1) | (par i in N..N: a) ~weak 0",
    ] {
        assert_eq!(warnings(claim), [], "{claim}");
    }
}
