//! Proofs about the serial net, against a search of every state for few threads.

use itertools::Itertools;
use rand::seq::IndexedRandom;

use super::*;
use crate::api::{Definitions, ErrorKind, Evidence, Grounds, SafetyProof, check_property, verify};

/// The grounds of the one assertion in `file`.
fn grounds(file: &str, max_states: u64) -> Result<Grounds, api::Error> {
    let assertion = Definitions::parse(file).unwrap().assertions().next().unwrap().unwrap();
    let judgement = verify(&assertion, &Limits { max_states, ..LIMITS })?;
    let Evidence::Property(verdict) = judgement.evidence else { panic!("{file}") };
    Ok(verdict.grounds)
}

/// The saved proof of the one assertion in `file`, if the serial net gives it.
fn serial_proof(file: &str) -> Option<(Vec<String>, String)> {
    let Ok(Grounds::Proof(proof)) = grounds(file, 60) else { return None };
    let (invariants, mut text) = (proof.serial_invariants()?.to_vec(), Vec::new());
    proof.write_to(&mut text).unwrap();
    Some((invariants, String::from_utf8(text).unwrap()))
}

const POOL: &str = "const K = 2;
var free in -1..=K = K;
var busy in nat = 0;
stm Take = { check free > 0; free -= 1; busy += 1 };
stm Taken = { Take; return true } orElse return false;
proc Try = atom(let ok = Taken).if ok then atom { busy -= 1; free += 1 } else 0;
";

#[test]
fn equalities_priorities_and_tests_for_zero_are_proved() {
    for (file, invariants) in [
        (
            r"proc C = atom(rd a.wt b.end).go.atom(rd b.wt a.end);
              assert (*in.C) \ {a=3, b} always a + b = 3 serial;",
            &["a + b = 3"][..],
        ),
        (
            r"proc Count = atom(rd left.end orElse wt open.end);
              assert not (*in.Count | *add.'pile) \ {left=2, open, pile} reaches open > 0 and left > 0 serial;",
            &[],
        ),
        (
            "var stock in nat = 4; var sold in nat = 0;
             assert *in.atom { stock += 1; sold += 1 } always stock = sold + 4;",
            &["stock = sold + 4"],
        ),
        (
            &format!("{POOL} assert *in.Try always free + busy = K;"),
            &[
                "free + busy = 2",
                "[atom { busy -= 1; free += 1 }] <= busy",
                "free + [atom { busy -= 1; free += 1 }] <= 2",
            ],
        ),
    ] {
        let (found, text) = serial_proof(file).unwrap_or_else(|| panic!("{file}"));
        assert_eq!(found, invariants, "{text}");
        assert!(text.starts_with("atccs-safety 2\n") && SafetyProof::check(&text, &LIMITS).is_ok());
    }
}

#[test]
fn a_proof_about_many_results_of_one_transaction_is_saved_whole() {
    let file = "var x in 0..6 = 0; var seen in nat = 0;
        proc P = atom(let v = x).atom { x := (v + 1) % 6; seen += 1 };
        assert *go.P always x = 0 or seen > 0;";
    let (_, text) = serial_proof(file).unwrap();
    assert!(text.contains("if v = 4 then") && !text.contains('…'), "{text}");
}

#[test]
fn what_holds_only_serially_is_not_proved_of_the_papers_transactions() {
    let claim = r"assert (*in.atom(rd a.wt b.end)) \ {a=1, b} always a + b = 1";
    let (_, text) = serial_proof(&format!("{claim} serial;")).unwrap();
    assert!(matches!(grounds(&format!("{claim};"), 60), Ok(Grounds::Run(_))));
    for (from, to, why) in [
        (" serial;", ";", "only about serial runs"),
        ("closure serial", "closure", "does not have"),
        ("safety 2", "safety 1", "the line `closure`"),
    ] {
        let damaged =
            text.replace(from, to).replace(":-1", if to == "closure" { ":1" } else { ":-1" });
        let error = SafetyProof::check(&damaged, &LIMITS).unwrap_err();
        assert!(error.to_string().contains(why), "{error}");
    }
}

#[test]
fn a_proof_must_rule_out_range_errors_too() {
    for (claim, is_valid) in [
        ("*in.atom { check n < 2; n += 1 } always true", true),
        ("*in.atom { check n < 3; n += 1 } always true", false),
        ("*in.atom { check n < 2; n += 1 } always 6 / (n + 1) > 0", true),
        ("*in.atom { check n < 2; n += 1 } always 6 / (2 - n) > 0", false),
    ] {
        let text =
            format!("atccs-safety 2\nvar n in 0..=2 = 0;\nassert {claim};\nclosure serial\nend");
        assert_eq!(SafetyProof::check(&text, &LIMITS).is_ok(), is_valid, "{claim}");
    }
}

/// An output has not arrived yet, and a free or an inner name may be missing.
#[test]
fn a_priority_counts_only_where_the_count_is_exact() {
    for thread in [
        "('a | atom(rd a.end orElse wt b.end))",
        "atom(rd outside.end orElse wt b.end)",
        r"((atom(rd own.end orElse wt b.end) \ {own}) | in.((own.0) \ {own=1}))",
    ] {
        let file = &format!(r"assert ({thread}) \ {{a, b}} always b = 0 serial;");
        let assertion = Definitions::parse(file).unwrap().assertions().next().unwrap().unwrap();
        let api::Claim::Property(process, modality, condition) = assertion.claim() else {
            panic!()
        };
        let options = ProcessOptions { serial: true, ..within(60, false) };
        assert!(
            api::prove_safety((process, *modality, condition), &options).unwrap().is_none(),
            "{thread}"
        );
    }
}

fn pick<'a>(source: &mut Workloads, among: &[&'a str]) -> &'a str {
    among.choose(&mut source.0).unwrap()
}

/// Declarations, the body of a thread, and what follows the process that starts such threads.
pub(super) fn random_system(source: &mut Workloads, has_variables: bool) -> [String; 3] {
    let plain = [
        "atom(rd a.wt b.end)",
        "atom(rd b.wt a.end)",
        "atom(rd a.wt a.end orElse wt c.end)",
        "atom(rd b^2.wt b.end orElse rd b.wt a.end)",
        "atom(rd a.wt b.end orElse rd b.wt b^2.end)",
        "atom(rd a.rd b.wt c.end orElse rd a.wt a.end)",
        "atom(rd c.end orElse rd a.wt b.end)",
        "atom(rd out.rd a.wt a.end orElse rd b.wt c.end)",
        "a",
    ];
    let with_variables = [
        "atom { check a > 0; a -= 1; b += 1 }",
        "atom { b -= 1; a += 1 }",
        "atom { check b > 0; b -= 1; a += 1 }",
        "atom { check b = 0; c := 1 }",
        "atom { check c = 0; b += 1 }",
        "atom { if c = 1 then c := 0 }",
        "atom { { check a = 2; a := 0; b += 2 } orElse c := 1 }",
    ];
    let steps = if has_variables { &with_variables[..] } else { &plain[..] };
    let mut body = (0..source.0.random_range(1..=3)).map(|_| pick(source, steps)).join(".");
    if !has_variables {
        body += pick(source, &["", "", ".'a", ".'b", ".(a.'b +> c)", r".(('k | k.'c) \ {k})"]);
    }
    let conditions = [
        "a + b = 2",
        "a + b >= 1",
        "c = 0",
        "a = 0 or c = 0",
        "b = 0 or c = 0",
        "a - c >= 0",
        "a != 1",
        "b >= c",
    ];
    let claim = format!("always {}", pick(source, &conditions));
    match has_variables {
        true => {
            ["var a in 0..=2 = 2; var b in nat = 0; var c in 0..=1 = 0;".to_owned(), body, claim]
        }
        false => [String::new(), body, format!(r"\ {{a=2, b, c}} {claim} serial")],
    }
}

/// Whether a search forward finds a run that breaks the claim in `file`, or a range error.
fn is_refuted(file: &str) -> bool {
    match grounds(file, 1_500) {
        Ok(grounds) => matches!(grounds, Grounds::Run(_)),
        Err(error) => error.kind() != ErrorKind::Limit,
    }
}

#[test]
fn what_is_proved_for_any_number_of_threads_is_true_for_few() {
    let (mut source, mut proved, mut unproved) = (Workloads::seeded(26), [0, 0], 0);
    for round in 0..240 {
        let [declared, body, claim] = random_system(&mut source, round % 2 == 1);
        let file =
            |threads: &str| format!("{declared} proc T = {body}; assert ({threads}) {claim};");
        let assertion =
            Definitions::parse(&file("*in.T")).unwrap().assertions().next().unwrap().unwrap();
        let api::Claim::Property(process, modality, condition) = assertion.claim() else {
            panic!()
        };
        // No search forward comes first, which would keep the false claims from the net.
        let options = ProcessOptions { serial: true, ..within(60, false) };
        match api::prove_safety((process, *modality, condition), &options).unwrap() {
            Some(proof) => {
                proved[round % 2] += usize::from(proof.serial_invariants().is_some());
                assert!(!is_refuted(&file("T^4")), "{}", file("T^4"));
            }
            None => unproved += 1,
        }
    }
    assert!(proved[0] >= 15 && proved[1] >= 15 && unproved >= 60, "{proved:?} {unproved}");
}

#[test]
fn no_damaged_proof_shows_a_false_claim() {
    let (mut source, mut refused, mut accepted) = (Workloads::seeded(27), 0, 0);
    for round in 0..60 {
        let [declared, body, claim] = random_system(&mut source, round % 2 == 1);
        let file = format!("{declared} proc T = {body}; assert (*in.T) {claim};");
        let Some((_, text)) = serial_proof(&file) else { continue };
        let digits = text.match_indices(|c: char| c.is_ascii_digit()).map(|it| it.0).collect_vec();
        for _ in 0..25 {
            let (mut damaged, at) = (text.clone(), digits[source.0.random_range(1..digits.len())]);
            damaged.replace_range(at..=at, pick(&mut source, &["0", "1", "2", "3", "-1", "0..=1"]));
            if damaged == text {
                continue;
            }
            let Ok(proof) = SafetyProof::check(&damaged, &LIMITS) else {
                refused += 1;
                continue;
            };
            let options = ProcessOptions { serial: true, ..within(300, false) };
            match check_property(proof.process(), proof.modality(), proof.condition(), &options) {
                Ok(verdict) => assert!(verdict.holds, "{damaged}"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Limit, "{damaged}"),
            }
            accepted += 1;
        }
    }
    assert!(refused > 100 && accepted > 10, "{refused} {accepted}");
}
