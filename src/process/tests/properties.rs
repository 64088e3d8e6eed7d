//! Properties and serial transactions: the cases, and the default explorer against the plain rules.

use itertools::Itertools;

use super::nets::system;
use super::*;
use crate::api::{Bag, Claim, Definitions, Grounds, Modality, PropertyVerdict, check_property};

fn options(max_states: u64, literal: bool, serial: bool) -> ProcessOptions {
    ProcessOptions { serial, ..within(max_states, literal) }
}

/// A run that is given must end where it should.
fn decided(file: &str, claim: &str, literal: bool, states: u64) -> Option<PropertyVerdict> {
    let assertion = Definitions::parse(file).unwrap().assertion(claim).unwrap().value;
    let Claim::Property(process, modality, condition) = assertion.claim() else { panic!() };
    let options = options(states, literal, assertion.is_serial());
    let verdict = match check_property(process, *modality, condition, &options) {
        Err(error) if error.kind() == api::ErrorKind::Limit => return None,
        verdict => verdict.unwrap_or_else(|error| panic!("{file} {claim}: {error}")),
    };
    if let Grounds::Run(run) = &verdict.grounds {
        assert_eq!(
            condition.is_true(run.state()),
            *modality == Modality::Reaches,
            "{file} {claim}"
        );
    }
    Some(verdict)
}

#[test]
fn every_case_of_a_property_matches() {
    let cases = rows::<3>(include_str!("../../../tests/cases/properties.tsv"));
    assert_eq!(cases.len(), 200);
    for [file, claim, expected] in cases {
        let verdict = decided(file, claim, false, LIMITS.max_states).unwrap();
        assert_eq!(verdict.holds, expected == "holds", "{file} {claim}");
        assert!(!matches!(verdict.grounds, Grounds::Run(run) if !run.is_shortest), "{claim}");
        if claim.ends_with("serial") {
            assert_eq!(decided(file, claim, true, 10_000).unwrap().holds, verdict.holds, "{claim}");
        }
    }
}

#[test]
fn every_case_of_serial_outcomes_matches() {
    let cases = rows::<2>(include_str!("../../../tests/cases/serial-outcomes.tsv"));
    assert_eq!(cases.len(), 80);
    for ([text, expected], literal) in cases.into_iter().cartesian_product([false, true]) {
        let expected = expected.split_inclusive('}').map(|bag| bag.parse::<Bag>().unwrap());
        let found = api::outcomes(&read("", text), &Bag::new(), &options(100_000, literal, true));
        let found = found.unwrap();
        assert!(found.truncation.is_none());
        assert!(found.states.into_iter().sorted().eq(expected.sorted()), "{text}");
    }
}

/// A condition on names that both kinds of system hide.
fn condition(source: &mut Workloads, names: &[&str]) -> String {
    let mut pick = |words: &[&str]| words[source.0.random_range(0..words.len())].to_owned();
    let mut comparison = || {
        let sum = pick(&["X", "X", "X + Y", "2*X - Y"]);
        let sum = sum.replace('X', &pick(names)).replace('Y', &pick(names));
        format!(
            "{sum} {} {}",
            pick(&["=", "!=", "<", "<=", ">", ">="]),
            pick(&["0", "1", "1", "2"])
        )
    };
    let (one, other) = (comparison(), comparison());
    pick(&["X", "X", "X and Y", "X or not Y"]).replace('X', &one).replace('Y', &other)
}

#[test]
fn verdicts_are_those_of_the_unreduced_rules() {
    let (mut source, mut kinds) = (Workloads::seeded(41), Vec::new());
    for round in 0..800 {
        let (file, text) = if round % 4 == 0 {
            system(&mut source, round / 4)
        } else {
            let parts = [2, 1, round % 3].map(|size| process(&mut source, size)).join(" | ");
            let hidden = ["a=1, b=1, c", "a=2, b, c=1", "a, b=1", "b=2, c=1"][round / 4 % 4];
            (String::new(), format!("({parts}) \\ {{{hidden}}}"))
        };
        let hidden = text.rsplit_once('{').unwrap().1;
        let names = ["a", "b", "c"].into_iter().filter(|name| hidden.contains(name)).collect_vec();
        let modality = ["always", "reaches", "always reaches"][source.0.random_range(0..3)];
        let claim = format!("{text} {modality} {}", condition(&mut source, &names));
        for manner in ["", " serial"] {
            let claim = format!("{claim}{manner}");
            let Some(plain) = decided(&file, &claim, true, 150) else { continue };
            let Some(reduced) = decided(&file, &claim, false, 300) else { continue };
            assert_eq!(reduced.holds, plain.holds, "{file} {claim}");
            kinds.push((manner, modality, std::mem::discriminant(&reduced.grounds)));
        }
    }
    let counts = kinds.iter().counts();
    assert!(counts.len() == 16 && counts.values().all(|&count| count >= 5), "{counts:?}");
}

#[test]
fn serial_outcomes_and_deadlocks_are_those_of_the_plain_rule() {
    let (mut source, mut compared) = (Workloads::seeded(42), 0);
    for round in 0..250 {
        let text = [2, 2, 1].map(|size| process(&mut source, size)).join(" | ");
        let state: Bag = ["{}", "{a}", "{a, b, c}"][round % 3].parse().unwrap();
        let [reduced, plain] = [false, true].map(|literal| {
            api::outcomes(&read("", &text), &state, &options(300, literal, true)).unwrap()
        });
        assert!(plain.truncation.is_some() || reduced == plain, "{text} in {state}");
        let (file, text) = system(&mut source, round);
        let verdicts = [false, true]
            .map(|literal| api::deadlock(&read(&file, &text), &options(60, literal, true)));
        if let [Ok(reduced), Ok(plain)] = verdicts {
            assert_eq!(reduced.holds(), plain.holds(), "{file} {text}");
            compared += 1;
        }
    }
    assert!(compared > 10, "{compared}");
}

#[test]
fn no_reduction_hides_a_count() {
    for (claim, steps) in [
        // An output that nothing tests, a message that nothing reads, and an inert step.
        (r"('a | a.0) \ {a} reaches a = 1", 1),
        (r"(go.'a) \ {a} reaches a = 1", 2),
        (r"(a.'a) \ {a=1} reaches a = 0", 1),
        // A hiding with nothing left in it, an inner one of the same name, and stacked ones.
        (r"(0) \ {a=3} reaches a = 3", 0),
        (r"(('a | a.'b) \ {a}) \ {b} reaches b = 1", 2),
        (r"(('a | a.'b) \ {a} | a.0) \ {a=1, b} reaches a = 0 and b = 1", 4),
        // The silent steps of other threads are no part of a shortest run.
        (r"(tau.tau.tau.0 | go.tau.'a) \ {a} reaches a = 1", 3),
    ] {
        let Grounds::Run(run) = decided("", claim, false, 100).unwrap().grounds else { panic!() };
        assert_eq!((run.steps.len(), run.is_shortest), (steps, true), "{claim}");
    }
}

#[test]
fn a_point_of_no_return_is_found_among_endless_states() {
    let file = "proc More = more.('pile | More);";
    let claim = r"(More + stop.0) \ {pile} always reaches pile >= 1";
    let Grounds::Run(run) = decided(file, claim, false, 500).unwrap().grounds else { panic!() };
    assert_eq!(run.steps.iter().map(|step| &step.step.label).collect_vec(), ["stop"]);
    assert_eq!(decided(file, r"More \ {pile} always reaches pile >= 1", false, 500), None);
}

#[test]
fn the_replay_refuses_a_trace_of_another_process() {
    let prepared = prepare("", [r"(a.'b | never) \ {a=1, b}", r"(a.'b | never) \ {a, b}"]);
    let (program, [rich, poor]) = (&prepared.program, prepared.roots);
    let moves = [CoverabilityNet::new(program, rich, NetSemantics::Either, &LIMITS).unwrap().steps
        [0]
    .origin];
    let trace = trace_of_moves(program, rich, &moves, &prepared.origins, &LIMITS).unwrap().unwrap();
    let replayed = |root| trace.replay(program, root, |_| true, &LIMITS).unwrap();
    assert!(replayed(rich).is_some() && replayed(poor).is_none());
}
