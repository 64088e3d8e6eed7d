//! Properties, serial transactions and proofs of safety, as a user meets them.
#![cfg(feature = "cli")]

use crate::common::Folder;
use serde_json::json;

const MODEL: &str = r"const N = 2;
proc Teller = pay.atom(rd a.wt b[0].end).Teller;
proc Bank = Teller \ {a=N, b[0..2]};
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("m.atccs", MODEL);
    folder
}

#[test]
fn a_run_is_evidence_for_a_claim_and_against_its_denial() {
    let folder = folder();
    let check = |rest: &str| folder.run(&format!("proc check --defs m.atccs {rest}"));
    for (claim, code, verdict) in [
        ("Bank always a + b[0..2] = N", 1, "fails"),
        ("not Bank always a + b[0..2] = N", 0, "holds"),
        ("Bank reaches a + b[0..2] < N", 0, "holds"),
        ("assert not Bank reaches a + b[0..2] < N;", 1, "fails"),
    ] {
        let ran = check(&format!("'{claim}' --json"));
        let found = ran.json();
        assert_eq!((ran.code, &found["verdict"]), (code, &json!(verdict)), "{claim}");
        assert_eq!(
            (&found["state"], &found["run"][1]["thread"]),
            (&json!({"a": 1}), &json!("Teller"))
        );
        assert_eq!(found["holds_serially"] == json!(true), code == 1, "{claim}");
    }
    for rest in
        ["' --serial", " serial'", " literal serial'", " serial literal'", " serial' --literal"]
    {
        assert_eq!(check(&format!("'Bank always a + b[0..2] = N{rest}")).code, 0, "{rest}");
    }
    let drawn = check("'Bank reaches b[0] = 1' --to dot");
    assert!(drawn.code == 0 && drawn.out.starts_with("digraph") && drawn.err.starts_with("holds"));
    let lines = "Bank always a <= N\nBank always a = N\nBank always c = 0\n";
    let ran = folder.feed("proc check --defs m.atccs --lines", lines);
    let verdicts: Vec<_> = ran.out.lines().map(|line| &line[..5]).collect();
    assert_eq!((ran.code, verdicts), (2, vec!["holds", "fails", "error"]));
}

#[test]
fn every_reason_agrees_with_its_verdict() {
    let folder = folder();
    let (holds, fails) = ("holds: what it denies is false: ", "fails: what it denies is true: ");
    for (claim, lead, reason) in [
        ("Bank always a = N", holds, "the condition is false after 2 steps"),
        ("Bank always a <= N", fails, "no run makes the condition false"),
        ("Bank always a <= N literal", fails, "the condition is true in every state"),
        ("Bank reaches a = N", fails, "the condition is true at the start"),
        ("Bank reaches a > N", "holds: ", "no run makes the condition true"),
        ("Bank reaches a > N literal", "holds: ", "the condition is true in no state"),
        ("Bank always reaches a = N", holds, "the condition can no longer come true"),
        ("Bank always reaches a = 0", fails, "the condition can come true from every state"),
    ] {
        let [affirmed, denied] = ["", "not"]
            .map(|not| folder.run(&format!("proc check --defs m.atccs '{not} {claim}'")));
        let opposite = if lead == fails { "holds" } else { "fails" };
        assert!(affirmed.out.starts_with(&format!("{opposite}: {reason}")), "{affirmed:?}");
        assert!(denied.out.starts_with(&format!("{lead}{reason}")), "{denied:?}");
    }
    assert!(folder.run("proc equiv 'not a ~weak b'").out.starts_with(holds));
    assert!(folder.run("proc equiv 'not a ~weak tau.a'").out.starts_with(fails));
    let ran = folder.run("proc refines 'not a <=may b'");
    assert!(ran.code == 1 && ran.err.contains("what it denies holds only because"));
    let ran = folder.feed("verify -", "proc A = a.A; assert not deadlock-free A;");
    assert!(ran.out.contains("what it denies is true: no deadlock in 1 state"), "{ran:?}");
}

#[test]
fn people_see_indices_as_they_wrote_them() {
    let folder = Folder::new();
    let model = r"proc Move(x) = go[1].atom(rd x.wt p_0.end).c[10].'out[2];
        proc Open = Move(c[1]) | 'go[1] | 'c[1] | 'c[10];
        proc P = Move(c[1]) \ {c[1]=1, c[10], p_0};";
    folder.write("m", model);
    for (command, shown, in_json) in [
        ("check 'P always p_0 = 0'", "Move(c[1])  tau: takes c[1], will send p_0", "c_1"),
        ("check 'P always reaches c[1] = 1'", "waits for c[10], at c[10].'out[2]", "c_10"),
        ("check 'P always p_0 <= 1'", "c[1] + p_0 <= 1", "c_1 + p_0 <= 1"),
        ("check 'P always p_0 = 0' --to dot", "label=\"{c[1]}\"", "\"c_1\":1"),
        ("deadlock P", "it can deadlock after go[1]", "[\"go_1\"]"),
        ("run Open", "finished in state {out[2], p_0}", "\"out_2\":1"),
        ("outcomes Open", "{out[2], p_0}", "\"out_2\":1"),
        ("equiv P 0", "The left side does go[1]", "\"go_1\""),
        ("refines Open 0", "beside the observer go[1].", "go_1."),
        ("lts P", "label=\" go[1] \"", "states"),
        ("lts P --to aut", "\"go_1\"", "go_1"),
    ] {
        let [text, json] =
            ["", "--json"].map(|flag| folder.run(&format!("proc {command} --defs m {flag}")).out);
        assert!(text.contains(shown) && json.contains(in_json), "{command}: {text} {json}");
        assert!(command.ends_with("aut") || !text.contains("_1"), "{command}: {text}");
        assert!(command.ends_with("dot") || !json.contains("c[1]"), "{command}: {json}");
    }
}

#[test]
fn a_spent_budget_is_unknown() {
    let claim = r"(*go.('a | 'b)) \ {a, b} always a = b or a != b";
    for claim in [claim.to_owned(), format!("not {claim}")] {
        let ran =
            Folder::new().exec(&["proc", "check", &claim, "--max-states", "50", "--json"], b"");
        assert_eq!((ran.code, &ran.json()["verdict"]), (3, &json!("unknown")));
    }
}

#[test]
fn faults_in_a_claim_are_located() {
    let folder = folder();
    for (claim, column, help) in [
        ("Bank always aa = 1", 13, "did you mean `a`?"),
        ("Bank always b = 1", 13, "`b[0..N]`"),
        ("Bank always pay = 0", 13, "hidden names are a, b_0, b_1"),
        ("Bank always a + 0*b[2] = 1", 19, "hidden names are"),
        ("Teller always a = 0", 15, "only an outermost hiding"),
        (r"Teller \ {N} always N = 2", 21, "both a constant and a hidden name"),
        ("Bank always a * a = 1", 13, "linear"),
        ("Bank always a % 2 = 0", 13, "linear"),
        ("Bank always a = 1 / 0", 17, "division by zero"),
        ("Bank always 9999999999 * a = 0", 13, "factors up to"),
        ("Bank always a", 13, "compare a count"),
        ("Bank always (a = 1) + 1 = 1", 14, "found a condition"),
        ("Bank alwys a = 1", 6, "did you mean `always`?"),
        ("Bank never a = 1", 6, "not P reaches C"),
        ("Bnak reaches a = 1", 1, "did you mean `Bank`?"),
        ("Bank ~weak Bank serial", 17, "`serial` goes only with"),
        ("end = end serial", 11, "`serial` goes only with"),
    ] {
        let ran = folder.feed("verify --defs m.atccs -", format!("assert\n{claim};"));
        let is_located = ran.err.contains(&format!(":2:{column}: "));
        assert!(ran.code == 2 && is_located && ran.err.contains(help), "{claim}: {}", ran.err);
    }
    for arguments in ["proc equiv 0 0 --serial", "proc refines 0 0 --serial"] {
        let ran = folder.run(arguments);
        assert!(ran.code == 2 && ran.err.contains("not on serial ones"), "{arguments}");
    }
    assert!(folder.run("prove --defs m.atccs 'Bank reaches a = 0'").err.contains("proc check"));
}

#[test]
fn the_new_words_are_still_names() {
    let file = r"expr always(n) = rd reaches^n.end;
        proc reaches = serial.reaches;
        assert rd always.wt serial.end orElse always (1) >= always(2);
        assert 'always ~weak 'always literal;
        assert a.serial ~weak a.serial;
        assert deadlock-free reaches serial;
        assert (0) \ {always=1, reaches=2, serial} always reaches = 2 serial;
        assert (0) \ {always=1, reaches=2, serial} always reaches reaches - always > serial;";
    let ran = Folder::new().feed("verify -", file);
    assert!(ran.out.ends_with("6 hold, 0 fail, 0 unknown\n"), "{ran:?}");
}

#[test]
fn a_proof_is_compared_with_the_claim_and_the_model() {
    let folder = folder();
    let ran = folder.run("proc check --defs m.atccs 'Bank always b[0] <= N' --proof p");
    assert_eq!((ran.code, ran.out.lines().nth(1)), (0, Some("  a + b[0] <= 2")));
    for (rest, code) in [
        ("", 0),
        ("--defs m.atccs", 0),
        ("--claim 'Bank always b_0 <= 2 serial'", 0),
        ("--defs m.atccs --claim 'Bank always b[0] <= N'", 0),
        ("--defs m.atccs -D N=3", 1),
        ("--claim 'Bank always b_0 <= 1'", 1),
        ("--claim 'not Bank always b_0 <= 2'", 1),
        ("--claim 'Bank always reaches b_0 <= 2'", 1),
        ("--claim 'Bank ~weak Bank'", 1),
    ] {
        assert_eq!(folder.run(&format!("check p {rest}")).code, code, "{rest}");
    }
    folder.write("richer", folder.read("p").replace("a=2", "a=3"));
    folder.write("later", folder.read("p").replace("safety 1", "safety 3"));
    assert_eq!((folder.run("check richer").code, folder.run("check later").code), (1, 2));

    let ran = folder.run("proc check --defs m.atccs 'Bank reaches a = 0' --proof none");
    assert!(ran.code == 0 && ran.err.contains("nothing is saved") && !folder.path("none").exists());
}

const RING: &str = r"const N = 4;
proc Station(i) = tok[i].atom(wt cs[i].end).send[i].atom(rd cs[i].wt tok[(i+1)%N].end).Station(i);
proc Ring = ('tok[0] | par i in 0..N: Station(i)) \ {tok[0..N], cs[0..N]};
";

#[test]
fn a_proof_that_is_asked_for_gets_the_whole_budget() {
    let folder = Folder::new();
    folder.write("ring", RING);
    let check = "proc check --defs ring -D N=200 'Ring always cs[0..N] <= 1'";
    let ran = folder.run(&format!("{check} --proof p"));
    assert!(ran.out.starts_with("holds: no run makes") && ran.err.is_empty(), "{ran:?}");
    assert_eq!(folder.run("check p --defs ring -D N=200").code, 0);
}

#[test]
fn an_older_proof_never_passes_for_a_new_one_in_silence() {
    let folder = folder();
    folder.write("p", "older");
    for (claim, code, why) in [
        ("Bank always a = N", 1, ""),
        (r"(*go.('a | 'b)) \ {a, b} always a = b or a != b", 3, ""),
        ("Bank reaches a = 0", 0, "rests on a run"),
        ("Bank always reaches a = 0", 0, "cannot prove `always reaches`"),
        ("Bank always a <= N literal", 0, "only explored"),
        (r"atom(rd a.end orElse wt b.end) \ {a=1, b} always b = 0", 0, "no invariants"),
        ("Bank always a + b[0..2] <= 9999", 0, "exceeds the limit of"),
    ] {
        let arguments = ["proc", "check", "--defs=m.atccs", "--max-states=500", "--proof=p", claim];
        let ran = folder.exec(&arguments, b"");
        let is_told = ran.err.contains(why) && ran.err.contains("p is left as it was");
        assert!(ran.code == code && is_told, "{claim}: {ran:?}");
        assert_eq!(folder.read("p"), "older");
    }
    let ran = folder.run("proc equiv a b --proof p");
    assert!(ran.code == 1 && ran.err.contains("p is left as it was"), "{ran:?}");
}

#[test]
fn every_command_that_runs_a_process_can_do_so_serially() {
    let folder = Folder::new();
    let rivals = "atom(rd a.wt a.end) | atom(rd a.end orElse wt y.end)";
    let both = |arguments: &[&str]| {
        [&[][..], &["--serial"]]
            .map(|flag| folder.exec(&[&["proc"], arguments, flag].concat(), b""))
    };
    let [printed, serial] = both(&["outcomes", rivals, "--state", "a"]);
    assert_eq!((&printed.out[..], &serial.out[..]), ("{}\n{a, y}\n", "{}\n"));
    let [printed, serial] = both(&["lts", &format!(r"({rivals}) \ {{a=1}}"), "--to", "aut"]);
    assert!(printed.out.contains("'y") && !serial.out.contains("'y"));
    let [printed, serial] = both(&["run", "atom(rd a.wt b.end)", "--state", "a"]);
    assert!(printed.out.contains("after 5 steps") && serial.out.contains("{b} after 1 step\n"));
    let ticker = r"(atom(rd a.wt a.end) | atom(rd a.wt k.end orElse end) | k.(*tick.0)) \ {a=1, k}";
    assert_eq!(both(&["deadlock", ticker]).map(|ran| ran.code), [1, 0]);
}

#[test]
fn a_serial_simplification_warns_of_the_claims_that_it_may_not_keep() {
    let file = r"proc P = atom(rd a.wt a.end orElse end) \ {a=1};
        assert P always a = 1 serial;
        assert not P always a = 1;
        assert not deadlock-free P serial;";
    let ran = Folder::new().feed("simplify - --serial", file);
    assert!(ran.out.starts_with(r"proc P = atom(end) \ {a=1};"));
    let is_warned = [2, 3, 4].map(|line| ran.err.contains(&format!(">:{line}:")));
    assert_eq!(is_warned, [false, true, true], "{}", ran.err);
    assert_eq!(Folder::new().feed("simplify -", file).out, file);
}

#[test]
#[cfg(unix)]
fn the_prompt_decides_properties() {
    let folder = folder();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_atccs-norm"));
    command.arg("--defs").arg(folder.path("m.atccs")).env("XDG_STATE_HOME", folder.path("state"));
    let mut terminal = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
    for (line, answer) in [("Bank reaches a < N", "after 2 steps"), ("Bank always a > 0", "false")]
    {
        terminal.exp_string("atccs> ").unwrap();
        terminal.send_line(line).unwrap();
        terminal.exp_string(answer).unwrap();
    }
}
