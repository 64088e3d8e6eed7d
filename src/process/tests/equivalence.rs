use itertools::Itertools;

use super::*;
use crate::api::{Engine, Form, Options, normalize};
use crate::term::{Comparison, Equivalence};

const WEAK: Comparison = Comparison::Equivalent(Equivalence::Weak);
const ASYNC: Comparison = Comparison::Equivalent(Equivalence::Async);
const MAY: Comparison = Comparison::Equivalent(Equivalence::May);

fn decide(
    definitions: &str,
    sides: [&str; 2],
    comparison: Comparison,
    literal: bool,
    by_traces: bool,
) -> Option<bool> {
    let [left, right] = sides.map(|side| read(definitions, side));
    let decide = if by_traces { api::compare_by_traces } else { api::compare };
    match decide(&left, comparison, &right, &within(50_000, literal)) {
        Ok(compared) => Some(compared.holds()),
        Err(error) if error.kind() == crate::ErrorKind::Limit => None,
        Err(error) => panic!("{sides:?} {comparison}: {error}"),
    }
}

fn holds(left: &str, comparison: Comparison, right: &str) -> bool {
    decide("", [left, right], comparison, false, false).unwrap()
}

#[test]
fn the_table_of_pairs() {
    for [left, right, weak, asynchronous, below, above] in
        rows(include_str!("../../../tests/cases/process-pairs.tsv"))
    {
        let found = [
            holds(left, WEAK, right),
            holds(left, ASYNC, right),
            holds(left, Comparison::Refines, right),
            holds(right, Comparison::Refines, left),
        ];
        assert_eq!(
            found,
            [weak, asynchronous, below, above].map(|verdict| verdict == "holds"),
            "{left} and {right}"
        );
    }
}

/// Small processes, with their `async` classes. Being small, many are equal.
fn classes_of_processes() -> Vec<Vec<String>> {
    let mut source = Workloads::seeded(15);
    let mut classes: Vec<Vec<String>> = Vec::new();
    for text in (0..150).map(|round| process(&mut source, 1 + round % 2).replace('c', "b")).unique()
    {
        match classes.iter_mut().find(|class| holds(&class[0], ASYNC, &text)) {
            Some(class) => class.push(text),
            None => classes.push(vec![text]),
        }
    }
    classes
}

#[test]
fn async_is_a_transitive_relation_between_weak_and_may_that_contexts_keep() {
    let (classes, mut source, mut pairs) = (classes_of_processes(), Workloads::seeded(16), 0);
    for (left, right) in classes.iter().flat_map(|class| class[1..].iter().tuple_windows()) {
        let context = process(&mut source, 2);
        assert!(holds(left, ASYNC, right) && holds(left, MAY, right), "{left} and {right}");
        assert!(holds(&format!("a.{left}"), ASYNC, &format!("a.{right}")), "{left} and {right}");
        assert!(
            holds(&format!("{left} | {context}"), ASYNC, &format!("{right} | {context}")),
            "{left} and {right} beside {context}"
        );
        pairs += 1;
    }
    assert!(pairs > 30, "{pairs}");
    for [one, other] in classes.iter().array_combinations() {
        let (left, right) = (&one[one.len() - 1], &other[other.len() - 1]);
        assert!(!holds(left, ASYNC, right) && !holds(left, WEAK, right), "{left} and {right}");
    }
}

#[test]
fn atoms_respect_equality_and_are_may_equal_to_their_translation() {
    let mut source = Workloads::seeded(17);
    for round in 0..100 {
        let input = if round % 2 == 0 { source.tree(9, 3) } else { source.table(4, 3, 1..=2) };
        let minimal = normalize(
            &input.parse().unwrap(),
            &Options { form: Form::Minimal, engine: Engine::Direct, ..Options::default() },
        )
        .unwrap()
        .expression();
        let atom = format!("atom({input})");
        assert!(holds(&atom, ASYNC, &format!("atom({minimal})")), "{input}");
        let (_, translation) = read("", &atom).encoding(true, &LIMITS).unwrap();
        assert!(!translation.contains("atom") && holds(&atom, MAY, &translation), "{input}");
    }
}

#[test]
fn observers_agree_with_the_preorder_on_traces_and_with_the_literal_steps() {
    let (mut source, mut refinements) = (Workloads::seeded(18), 0);
    for _ in 0..300 {
        let sides = [process(&mut source, 2), process(&mut source, 2)];
        let decide = |literal, by_traces| {
            decide("", [&sides[0], &sides[1]], Comparison::Refines, literal, by_traces).unwrap()
        };
        assert!(
            decide(false, false) == decide(false, true)
                && decide(false, false) == decide(true, false),
            "{sides:?}"
        );
        refinements += usize::from(decide(false, false));
    }
    assert!((30..270).contains(&refinements), "{refinements}");
}

#[test]
fn recursion_gets_a_verdict_where_the_search_closes() {
    let file = "proc A = a.A; proc Twice = a.a.Twice; proc Relay = a.b.Relay;
                proc Grow = tau.('a | Grow);";
    let verdict = |left, comparison, right| decide(file, [left, right], comparison, false, false);
    assert_eq!(verdict("A", WEAK, "Twice"), Some(true));
    assert_eq!(verdict("A", ASYNC, "Relay"), Some(false));
    assert_eq!(verdict("A", MAY, "Relay"), Some(true));
    assert_eq!(verdict("*a.'b", MAY, "*(a).'b"), Some(true));
    assert_eq!(verdict("*a.'b", Comparison::Refines, "a.('b | a.('b | a.'b))"), Some(false));
    assert_eq!(verdict("*a.'b", ASYNC, "*a.'c"), Some(false));
    assert_eq!(verdict("Grow", WEAK, "'b"), Some(false));
    assert_eq!(verdict("*a.'a", ASYNC, "0"), Some(true));
    assert_eq!(verdict("*a.'a", WEAK, "0"), Some(false));
}

#[test]
fn larger_systems_are_decided_with_the_help_of_their_classes() {
    let file = workloads::philosophers(8)
        + &workloads::table_with_guest("Slow", "e[0].tau.t[0]")
        + &workloads::table_with_guest("Greedy", "e[0].t[0].t[0]");
    for comparison in [WEAK, ASYNC, MAY] {
        assert_eq!(decide(&file, ["Table", "Slow"], comparison, false, false), Some(true));
        assert_eq!(
            decide(&file, ["Table", "Greedy"], comparison, false, false),
            Some(comparison == MAY)
        );
    }
    let counters = ["a.".repeat(2_100) + "'x", "a.tau.".repeat(2_100) + "'x"];
    assert_eq!(crate::term::on_deep_stack(|| holds(&counters[0], ASYNC, &counters[1])), Ok(true));
}

#[test]
fn strong_bisimilarity_counts_the_literal_steps() {
    let strong = Comparison::Equivalent(Equivalence::Strong);
    assert!(
        holds("a | b", strong, "a.b + b.a")
            && holds("atom(wt a.wt b.end)", strong, "atom(wt b.wt a.end)")
    );
    assert!(!holds("tau.a", strong, "a") && !holds("atom(end orElse end)", strong, "atom(end)"));
}

#[test]
fn forged_evidence_is_not_confirmed() {
    let prepared = prepare("proc A = a.A; proc B = a.a.B;", ["a.b + a.c", "a.(b + c)", "A", "B"]);
    let (mut space, [early, late, once, twice]) =
        setting(&prepared, 1_000).space(prepared.roots).unwrap();
    assert!(
        confirm_relation(&mut space, (Game::Weak, false), [early, late], |_, _| true)
            .unwrap()
            .is_none()
    );
    assert!(
        confirm_relation(&mut space, (Game::Weak, false), [once, twice], |_, pair| pair
            == [once, twice])
        .unwrap()
        .is_none()
    );

    let Ok(Played::Distinguished(mut rounds)) = play(&mut space, [early, late], Game::Weak, 99)
    else {
        panic!()
    };
    assert!(confirm_strategy(&mut space, Game::Weak, [early, late], &rounds).unwrap());
    rounds[0].answers.pop();
    assert!(!confirm_strategy(&mut space, Game::Weak, [early, late], &rounds).unwrap());

    let (step, halfway) = (space.edges(once).unwrap()[0], space.edges(twice).unwrap()[0].to);
    let endless = [
        Round { pair: [once, twice], side: 0, step, answers: vec![1] },
        Round { pair: [once, halfway], side: 0, step, answers: vec![0] },
    ];
    assert!(!confirm_strategy(&mut space, Game::Weak, [once, twice], &endless).unwrap());
}

#[test]
fn an_invariant_must_follow_every_step_sooner_or_later() {
    let prepared = prepare("proc L = tau.('a | L);", ["a.'x + b.'y", "a.'x", "L | b.'c", "L"]);
    let (mut space, [both, one, noisy, noise]) =
        setting(&prepared, 1_000).space(prepared.roots).unwrap();
    let Ok(Refining::Invariant(honest)) = refine(&mut space, [one, both]) else { panic!() };
    assert!(confirm_may_invariant(&mut space, [one, both], &honest).unwrap());

    let only = |state, other, step, next| {
        [MayEntry {
            state,
            situations: vec![(other, Default::default())],
            next: vec![(step, next)],
        }]
    };
    let first = space.edges(both).unwrap()[0];
    assert!(
        !confirm_may_invariant(&mut space, [both, one], &only(both, one, first, None)).unwrap()
    );

    let is_loop = |step: &&Edge| step.to == noisy;
    let output = *space.edges(noisy).unwrap().iter().find(is_loop).unwrap();
    let Label::Output(name) = *space.label(output.label) else { panic!() };
    let mut for_ever = only(noisy, noise, output, Some(0));
    for_ever[0].situations[0].1 = [name].into_iter().collect();
    assert!(!confirm_may_invariant(&mut space, [noisy, noise], &for_ever).unwrap());
}

#[test]
fn instances_are_shown_as_written_and_saved_under_plain_names() {
    let plain = read("proc P = a.Q; proc Q = b.P; proc P_1 = c.P;", "P | P_1");
    let mut program = Program::clone(&plain.program);
    program.terms.names = Default::default();
    for name in plain.program.terms.names.iter() {
        program.terms.names.intern(match &plain.program.terms.names[name] {
            "P" => "P(1)",
            "Q" => "P(-1)",
            other => other,
        });
    }
    let spelled = Process::from_program(program.into(), plain.root);
    let (definitions, text) = spelled.encoding(false, &LIMITS).unwrap();
    let reread = read(&definitions.concat(), &text);
    let compared = api::compare(&spelled, WEAK, &read("", "0"), &within(100, false));
    let Ok(api::Compared::Distinguished(strategy)) = compared else { panic!() };
    assert!(strategy.rounds[0].left.contains("P(1)"));

    let slow = read("proc A = a.b.A; proc C = c.A;", "A | C");
    assert!(api::compare(&reread, WEAK, &slow, &within(100, false)).unwrap().holds());
    let compared = api::compare(&spelled, WEAK, &slow, &within(100, false));
    let Ok(api::Compared::Bisimilar(relation)) = compared else { panic!() };
    assert!(relation.pairs().any(|[left, _]| left.contains("P(-1)")));
    let mut file = Vec::new();
    relation.write_to(&mut file).unwrap();
    assert!(api::Bisimulation::check(str::from_utf8(&file).unwrap(), &LIMITS).is_ok());
}
