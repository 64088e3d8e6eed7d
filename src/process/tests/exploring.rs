use std::collections::BTreeSet;

use itertools::Itertools;

use super::*;
use crate::oracle::{self, Ongoing};
use crate::term::{Expr, State, Terms};
use crate::testing::expr;

/// The outcomes, each as its sorted names. None if there are more than `max_states` states.
fn outcomes_within(
    definitions: &str,
    text: &str,
    state: &str,
    explorer: Explorer,
    max_states: u64,
) -> Option<BTreeSet<String>> {
    let options = within(max_states, explorer == Explorer::Literal);
    let found = api::outcomes(&read(definitions, text), &state.parse().unwrap(), &options).unwrap();
    let spelled_out = |state: &api::Bag| {
        let mut names = state.iter().flat_map(|(name, count)| vec![name; count as usize]);
        format!("{{{}}}", names.join(", "))
    };
    found.truncation.is_none().then(|| found.states.iter().map(spelled_out).collect())
}

fn outcomes(text: &str, state: &str) -> BTreeSet<String> {
    outcomes_within("", text, state, Explorer::Reduced, 100_000).unwrap()
}

#[test]
fn printing_and_parsing_round_trip() {
    let mut source = Workloads::seeded(11);
    let derived = [
        "*((a & b).'x +> 'c.0 +> tau!.0)",
        "*(a & 'b).*c.(a).0",
        "atom(end) \\ {a} \\ {b=2} | b.(0) \\ {k'}",
        "(a + b) + tau",
    ];
    for text in
        (0..300).map(|round| process(&mut source, round % 7)).chain(derived.map(String::from))
    {
        let original = read("", &text);
        assert_eq!(original, read("", &original.to_string()), "{text}");
    }
}

#[test]
fn interleaving_inside_a_transaction_does_not_change_its_outcome() {
    let mut source = Workloads::seeded(12);
    for _ in 0..200 {
        let mut terms = Terms::default();
        let root = expr(&mut terms, &source.tree(10, 2));
        let state: State =
            terms.names.iter().flat_map(|name| vec![name; source.0.random_range(0..3)]).collect();
        let mut ongoing = Ongoing::Block(root, oracle::Log::default());
        while let steps @ [_, ..] = &ongoing.steps(&terms, &state)[..] {
            ongoing = steps[source.0.random_range(0..steps.len())].1.clone();
        }
        match oracle::run(&terms, root, &state, &mut LIMITS.work("", 1)).unwrap() {
            oracle::Outcome::Commit(log) => assert_eq!(ongoing, Ongoing::Block(Expr::END, log)),
            oracle::Outcome::Retry => assert!(matches!(ongoing, Ongoing::Block(Expr::RETRY, _))),
        }
    }
}

#[test]
fn the_table_of_outcomes() {
    for [text, expected] in rows(include_str!("../../../tests/cases/outcomes.tsv")) {
        let expected: BTreeSet<String> =
            expected.split_inclusive('}').map(|state| state.trim().to_owned()).collect();
        assert_eq!(outcomes(text, "{}"), expected, "{text}");
        assert_eq!(
            outcomes_within("", text, "{}", Explorer::Literal, 1_000_000),
            Some(expected),
            "{text}"
        );
    }
}

#[test]
fn both_explorers_reach_the_same_outcomes() {
    let (mut source, mut compared) = (Workloads::seeded(13), 0);
    for round in 0..500 {
        let server = ["", "", "*a.'b | ", "*(b & c).'a | "][round % 4];
        let (text, state) = (
            format!("{server}{} | {}", process(&mut source, 2), process(&mut source, 2)),
            ["{}", "{a, b}", "{a^2, c}"][round % 3],
        );
        if let Some(literal) = outcomes_within("", &text, state, Explorer::Literal, 3_000) {
            assert_eq!(outcomes(&text, state), literal, "{text} from {state}");
            compared += 1;
        }
    }
    assert!(compared > 400, "{compared}");
}

#[test]
fn the_encodings_obey_the_derived_rules() {
    let mut source = Workloads::seeded(14);
    for _ in 0..100 {
        // A continuation may use the names that the encoding would otherwise pick.
        let (p, q) =
            (format!("({} | 'k1 | k2.'r)", process(&mut source, 2)), process(&mut source, 2));
        let choice = format!("a.{p} +> b.{q}");
        assert_eq!(outcomes(&choice, "{a, b, c}"), outcomes(&p, "{b, c}"), "(c-inp) {choice}");
        assert_eq!(outcomes(&choice, "{b, c}"), outcomes(&q, "{c}"), "(c-pass) {choice}");
        assert_eq!(
            outcomes(&format!("'a.{p} +> b.{q}"), "{b}"),
            outcomes(&format!("'a | {p}"), "{b}"),
            "(c-out) {p}"
        );
        assert_eq!(
            outcomes(&format!("(a & b & a).{p}"), "{a^3, b}"),
            outcomes(&p, "{a}"),
            "(j-inp) {p}"
        );
        assert_eq!(outcomes(&format!("(a & b & a).{p}"), "{a, b}"), ["{a, b}".to_owned()].into());
    }
}

#[test]
fn an_election_has_a_leader_only_if_the_token_has_arrived() {
    for (size, system) in [(2, "Two"), (3, "Three"), (4, "Four")] {
        let elect = |text: &str, state| {
            outcomes_within(
                include_str!("../../../examples/leader.atccs"),
                text,
                state,
                Explorer::Reduced,
                100_000,
            )
            .unwrap()
        };
        let outcome = |winners: Vec<usize>| {
            let results = (1..=size)
                .map(|i| format!("{}_{i}", if winners.contains(&i) { "win" } else { "lose" }));
            format!("{{{}}}", results.chain(["t".to_owned()]).sorted().join(", "))
        };
        assert_eq!(elect(system, "{t}"), (1..=size).powerset().skip(1).map(outcome).collect());
        assert_eq!(
            elect(&format!("{system} | 't"), "{}"),
            (1..=size).powerset().map(outcome).collect()
        );
    }
}

#[test]
fn equal_expressions_are_not_interchangeable_in_a_process() {
    let beside_a_test = |atom: &str| {
        outcomes(&format!("atom({atom}) | atom(rd a.wt x.end orElse wt y.end)"), "{a}")
            .into_iter()
            .join(" ")
    };
    assert_eq!(beside_a_test("end"), "{x}");
    assert_eq!(beside_a_test("rd a.wt a.end orElse end"), "{a, y} {x}");
}

fn lts(definitions: &str, text: &str, explorer: Explorer, minimize: bool) -> Lts {
    let prepared = prepare(definitions, [text]);
    let setting = Setting { explorer, ..setting(&prepared, 50_000) };
    Lts::explore(&setting, prepared.roots[0], minimize).unwrap()
}

#[test]
fn the_printed_com_takes_only_single_names() {
    let commits_silently = |explorer| {
        let lts = lts("", "atom(rd a.rd b.wt c.end) | 'a | 'b", explorer, false);
        let steps = |from: u32, label: &str| {
            lts.transitions
                .iter()
                .filter(|step| step.0 == from && lts.labels[step.1 as usize] == label)
                .map(|step| step.2)
                .collect_vec()
        };
        let reached = (0..lts.states).fold(BTreeSet::from([0]), |reached, _| {
            reached.iter().flat_map(|&from| steps(from, "tau")).chain([0]).collect()
        });
        reached.iter().any(|&state| !steps(state, "'c").is_empty())
    };
    assert!(!commits_silently(Explorer::Literal) && commits_silently(Explorer::Reduced));
}

#[test]
fn state_spaces_close_up_to_renaming_and_dead_parts() {
    assert_eq!(lts("proc C = a.C +> b.C;", "C", Explorer::Reduced, false).states, 1);
    assert_eq!(lts("proc D = tau.D;", "D", Explorer::Reduced, false).transitions.len(), 1);
    assert_eq!(
        lts("proc W = (a.'k | k.b.W) \\ {k};", "W | W | W | W", Explorer::Reduced, false).states,
        5
    );
    assert_eq!(lts(&workloads::philosophers(10), "Table", Explorer::Reduced, false).states, 1_025);
    assert!(lts("proc G = a.('b | G);", "G", Explorer::Reduced, false).truncated.is_some());
}

#[test]
fn a_hiding_captures_the_free_names_of_a_call() {
    let found = outcomes_within(
        "proc Send = 'a;",
        "(Send | a.'x) \\ {a} | Send",
        "{}",
        Explorer::Reduced,
        100,
    );
    assert_eq!(found, Some(["{a, x}".to_owned()].into()));
}

#[test]
fn the_philosophers_have_seventeen_classes_and_the_traces_of_their_specification() {
    let file = include_str!("../../../examples/philosophers.atccs");
    let (table, spec) =
        (lts(file, "Table", Explorer::Reduced, true), lts(file, "Spec", Explorer::Reduced, false));
    assert_eq!(table.states, 17);
    let after = |lts: &Lts, states: &BTreeSet<u32>, label: &str| -> BTreeSet<u32> {
        let step = |states: &BTreeSet<u32>, label: &str| {
            lts.transitions
                .iter()
                .filter(|step| states.contains(&step.0) && lts.labels[step.1 as usize] == label)
                .map(|step| step.2)
                .collect::<BTreeSet<_>>()
        };
        step(&(0..lts.states).fold(states.clone(), |all, _| &all | &step(&all, "tau")), label)
    };
    let (mut seen, mut pending) =
        (BTreeSet::new(), vec![(BTreeSet::from([0]), BTreeSet::from([0]))]);
    while let Some((ours, theirs)) = pending.pop() {
        assert_eq!(ours.is_empty(), theirs.is_empty());
        if seen.insert((ours.clone(), theirs.clone())) {
            pending.extend(
                table.labels[1..]
                    .iter()
                    .map(|label| (after(&table, &ours, label), after(&spec, &theirs, label))),
            );
        }
    }
    assert!(seen.len() > 7);
}

#[test]
fn a_deadlock_comes_with_the_fewest_visible_steps() {
    let trace = |definitions: &str, text: &str, explorer| {
        let options = within(50_000, explorer == Explorer::Literal);
        match api::deadlock(&read(definitions, text), &options) {
            Ok(api::Liveness::Deadlocks(found)) => found.trace.join(" "),
            Ok(api::Liveness::Live { .. }) => "free".to_owned(),
            Err(_) => "unknown".to_owned(),
        }
    };
    for explorer in [Explorer::Literal, Explorer::Reduced] {
        assert_eq!(trace("", "a.b.c + tau.(tau.d.'e + f.g.h)", explorer), "d 'e");
        assert_eq!(trace("proc D = tau.D;", "a.D", explorer), "a");
        assert_eq!(trace(&workloads::philosophers(3), "Table", explorer), "free");
    }
    assert_eq!(trace("", "*a.'b", Explorer::Reduced), "free");
    assert_eq!(trace("", "'a | a.b", Explorer::Reduced), "b");
    assert_eq!(trace("", r"(*a.'k | *k.k.b) \ {k}", Explorer::Reduced), "unknown");
    assert_eq!(trace("", "a.*a.'b + c", Explorer::Reduced), "c");
}

#[test]
fn every_deadlock_is_traced_to_its_end() {
    let (mut source, mut stuck) = (Workloads::seeded(23), 0);
    for round in 0..400 {
        let body = format!("{} | {}", process(&mut source, 3), process(&mut source, 2));
        let text = format!("(P | {}) \\ {{a=1, b}}", ["0", "P", "*b.c", "*(a & b).c"][round % 4]);
        let process = read(&format!("proc P = {body};"), &text);
        let Ok(api::Liveness::Deadlocks(found)) =
            api::deadlock(&process, &within(3_000, round % 8 == 0))
        else {
            continue;
        };
        // Nothing here can loop, so whoever is left must lack something.
        assert!(found.threads.iter().all(|thread| thread.waits_for.is_some()), "{body}: {found:?}");
        assert_eq!(found.ending == api::Ending::Finished, found.threads.is_empty(), "{body}");
        stuck += usize::from(found.ending == api::Ending::Stuck);
    }
    assert!(stuck > 150, "{stuck}");
}
