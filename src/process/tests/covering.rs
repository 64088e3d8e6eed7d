//! Safety with any number of threads: nets of our own, and damaged proofs.

use itertools::Itertools;

use super::*;
use crate::api::{Claim, Definitions, Grounds, SafetyProof, check_property};

fn grounds(file: &str, claim: &str, max_states: u64) -> Result<Grounds, api::Error> {
    let assertion = Definitions::parse(file).unwrap().assertion(claim).unwrap().value;
    let Claim::Property(process, modality, condition) = assertion.claim() else { panic!() };
    let options = ProcessOptions { serial: assertion.is_serial(), ..within(max_states, false) };
    Ok(check_property(process, *modality, condition, &options)?.grounds)
}

fn saved(proof: &SafetyProof) -> String {
    let mut file = Vec::new();
    proof.write_to(&mut file).unwrap();
    String::from_utf8(file).unwrap()
}

const NETS: &str = r"
    proc T(from, to) = atom(rd from.wt to.end).T(from, to);
    proc Source(to) = atom(wt to.end).Source(to);
    proc Enter(n) = atom(rd idle.rd seat^n.wt in[n].end).Enter(n);
    proc Leave(n) = atom(rd in[n].wt seat^n.wt idle.end).Leave(n);
    proc Seats = (Source(idle) | Enter(1) | Leave(1) | Enter(7) | Leave(7))
        \ {idle, seat=7, in[1], in[7]};

    proc Pack(i) = atom(rd box[i]^2.wt box[i + 1].end).Pack(i);
    proc Packing = (Source(box[0]) | par i in 0..6: Pack(i)) \ {box[0..7]};

    # The state inequation cannot see that nobody lends the first key.
    proc Copy = atom(rd key.wt key^2.wt open.end).Copy;
    proc Locked = (Source(knock) | Copy | T(knock, noise)) \ {key, open, knock, noise};

    proc Session = (atom(rd lock.wt busy.wt mine.end) | mine.busy.'lock) \ {mine};
    proc Server = (*call.Session) \ {lock=1, busy};

    proc Polite = atom(rd here.wt here.end orElse wt rude.end).Polite;
    proc Trade(from, n, to, m) = atom(rd from^n.wt to^m.end).Trade(from, n, to, m);
    proc Market = (Trade(x, 7001, y, 6997) | Trade(y, 6997, x, 7001) | Source(pile)) \ {x=9000, y, pile};
    proc Priority = (Polite | Source(pile)) \ {here=1, rude, pile};";

#[test]
fn endless_systems_are_proved_safe() {
    for (claim, invariants, markings) in [
        ("Seats reaches in[1] >= 1 and in[7] >= 1", vec!["seat + in_1 + 7*in_7 <= 7"], 0),
        ("Seats always in[1] + 7*in[7] != 8", vec!["seat + in_1 + 7*in_7 <= 7"], 0),
        ("Market always y <= 9000", vec!["6997*x + 7001*y <= 62973000"], 0),
        ("Locked always open = 0", vec![], 2),
        ("Server always busy <= 1", vec!["lock + busy <= 1"], 0),
    ] {
        let Grounds::Proof(proof) = grounds(NETS, claim, 200).unwrap() else { panic!("{claim}") };
        assert_eq!(proof.invariants().iter().map(ToString::to_string).collect_vec(), invariants);
        assert_eq!(proof.markings(), markings, "{claim}");
        assert_eq!(saved(&SafetyProof::check(&saved(&proof), &LIMITS).unwrap()), saved(&proof));
    }
}

#[test]
fn a_run_too_long_to_find_forward_is_found_backward() {
    for manner in ["", "serial"] {
        let found = grounds(NETS, &format!("Packing reaches box[6] >= 1 {manner}"), 200).unwrap();
        let Grounds::Run(run) = found else { panic!() };
        assert!(run.steps.len() >= 127 && !run.is_shortest && run.state().count("box_6") == 1);
    }
}

#[test]
fn a_run_that_a_priority_forbids_is_no_answer() {
    let refuted = grounds(NETS, "Priority reaches rude >= 1 and pile >= 1 serial", 200);
    assert!(matches!(refuted, Ok(Grounds::Proof(proof)) if proof.serial_invariants().is_some()));
    // As printed, the other branch can be taken while `here` is on its way back.
    assert!(matches!(grounds(NETS, "Priority reaches rude >= 1", 200), Ok(Grounds::Run(_))));
}

/// A few transitions on four names.
fn random_net(source: &mut Workloads) -> String {
    let mut actions = |verb: &str, least: usize| {
        let count = source.0.random_range(least..3);
        (0..count).map(|_| format!("{verb} p{}.", source.0.random_range(0..4))).join("")
    };
    let transitions = (0..4)
        .map(|n| format!("proc T{n} = atom({}{}end).T{n};\n", actions("rd", 1), actions("wt", 0)));
    transitions.collect::<String>() + r"proc Net = (T0 | T1 | T2 | T3) \ {p0=2, p1=1, p2, p3};"
}

#[test]
fn no_damaged_proof_shows_a_reachable_marking_unreachable() {
    let (mut source, mut refused, mut accepted) = (Workloads::seeded(43), 0, 0);
    for round in 0..70 {
        let claim = format!("Net reaches p{} >= {} and p3 >= 1 serial", round % 3, 1 + round % 2);
        let Ok(Grounds::Proof(proof)) = grounds(&random_net(&mut source), &claim, 50) else {
            continue;
        };
        let text = saved(&proof);
        let digits =
            text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect_vec();
        for _ in 0..40 {
            let mut damaged = text.clone();
            let at = digits[source.0.random_range(1..digits.len())];
            match source.0.random_range(0..8) {
                0 => damaged.replace_range(at..=at, "18446744073709551615"),
                1 => {
                    let start = text[..at].rfind('\n').unwrap();
                    damaged.replace_range(start..at + text[at..].find('\n').unwrap(), "");
                }
                digit => damaged.replace_range(at..=at, &(digit % 4).to_string()),
            }
            let Ok(proof) = SafetyProof::check(&damaged, &LIMITS) else {
                refused += 1;
                continue;
            };
            let plain = ProcessOptions { serial: true, ..within(40, true) };
            let verdict =
                check_property(proof.process(), proof.modality(), proof.condition(), &plain);
            assert!(!verdict.is_ok_and(|verdict| verdict.holds), "{damaged}");
            accepted += 1;
        }
    }
    assert!(refused > 300 && accepted > 100, "{refused} {accepted}");
}

#[test]
fn each_condition_of_the_check_is_needed() {
    let proof = |claim: &str, lines: &str| {
        let net = r"(*a.'b) \ {a=1, b}";
        let text = format!(
            "atccs-safety 1\nassert {};\nclosure\nplace 0 a\nplace 1 b\n{lines}end",
            claim.replace('P', net)
        );
        SafetyProof::check(&text, &LIMITS).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(proof("P always b <= 1", "invariant 0:1 1:1\n"), Ok(()));
    assert_eq!(proof("P always b <= 1", "marking 1:2\nmarking 0:1 1:1\nmarking 0:2\n"), Ok(()));
    let huge = u64::MAX;
    for (claim, lines, why) in [
        ("P always b <= 0", "invariant 1:1\n", "some step adds"),
        ("P always b <= 0", &format!("invariant 0:{} 1:{huge}\n", huge - 1), "some step adds"),
        ("P always b <= 0", "invariant 0:1 1:1\n", "does not rule out"),
        ("P always b <= 0", "marking 1:1\n", "can be reached"),
        ("P always b <= 0", "marking 1:1\nmarking 0:1\n", "the start covers"),
        ("P always b <= 0", "marking 1:0\n", "the start covers"),
        ("P always a + b = 1", "invariant 0:1 1:1\n", "does not rule out"),
        ("P always b <= 0", "invariant 1:1 1:1\n", "expected the next"),
        ("P always b <= 1", "place 2 c\n", "does not have"),
        ("P reaches b >= 2", "invariant 0:1 1:1\n", "exactly one"),
        ("not P always b <= 1", "invariant 0:1 1:1\n", "exactly one"),
        ("P always reaches b <= 1", "invariant 0:1 1:1\n", "exactly one"),
    ] {
        let error = proof(claim, lines).unwrap_err();
        assert!(error.contains(why), "{claim} by {lines}: {error}");
    }
}
