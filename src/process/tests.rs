use std::collections::BTreeSet;

use itertools::Itertools;
use rand::RngExt;

use super::literal::Literal;
use super::semantics::Semantics;
use super::*;
use crate::api::{Compared, Engine, Form, Method, Options, Prepared, Question, normalize};
use crate::oracle::{self, Ongoing};
use crate::syntax::{
    Comparison, Equivalence, Lexer, Source, parse_files, parse_process, parse_state, print_process,
    print_state,
};
use crate::term::{Bag, Expr, Limits, Proc, Program, State, Terms};
use crate::testing::{Workloads, expr, rows, workloads};

const LIMITS: Limits = Limits::DEFAULT;
const WEAK: Comparison = Comparison::Equivalent(Equivalence::Weak);
const ASYNC: Comparison = Comparison::Equivalent(Equivalence::Async);
const MAY: Comparison = Comparison::Equivalent(Equivalence::May);

fn parse<const N: usize>(definitions: &str, texts: [&str; N]) -> (Program, [Proc; N]) {
    let (mut program, _) = parse_files(&[&Source::new("definitions", definitions)]).unwrap();
    let roots = texts.map(|text| {
        Lexer::whole(&Source::new("test", text), |lexer| parse_process(lexer, &mut program))
            .unwrap()
    });
    (program, roots)
}

fn prepare<const N: usize>(definitions: &str, texts: [&str; N]) -> Prepared<N> {
    let (program, roots) = parse(definitions, texts);
    Prepared::new(program, roots, &LIMITS).unwrap()
}

/// The outcomes, each as its sorted names. None if there are more than `max_states` states.
fn outcomes_within(
    definitions: &str,
    text: &str,
    state: &str,
    explorer: Explorer,
    max_states: u64,
) -> Option<BTreeSet<String>> {
    let mut prepared = prepare(definitions, [text]);
    let store = Lexer::whole(&Source::new("test", state), |lexer| {
        parse_state(lexer, &mut prepared.program.terms.names)
    })
    .unwrap();
    prepared.program.add_outputs();
    let mut space =
        prepared.space(explorer, World::Closed, &Limits { max_states, ..LIMITS }).unwrap();
    let root = space.semantics.start(prepared.roots[0], &store).unwrap();
    let (found, truncated) = space.outcomes(root);
    let names = &prepared.program.terms.names;
    truncated.is_none().then(|| {
        found
            .iter()
            .map(|state| {
                format!("{{{}}}", state.names().map(|name| &names[name]).sorted().join(", "))
            })
            .collect()
    })
}

fn outcomes(text: &str, state: &str) -> BTreeSet<String> {
    outcomes_within("", text, state, Explorer::Reduced, 100_000).unwrap()
}

fn decide(
    definitions: &str,
    sides: [&str; 2],
    comparison: Comparison,
    literal: bool,
    method: Method,
) -> Option<bool> {
    let (program, roots) = parse(definitions, sides);
    let limits = Limits { max_states: 50_000, ..LIMITS };
    match Question::new(&program, roots, comparison, literal, &limits).unwrap().decide(method) {
        Ok(compared) => Some(matches!(compared, Compared::Bisimilar(..) | Compared::Refines)),
        Err(error) if error.kind() == crate::ErrorKind::Limit => None,
        Err(error) => panic!("{sides:?} {comparison}: {error}"),
    }
}

fn holds(left: &str, comparison: Comparison, right: &str) -> bool {
    decide("", [left, right], comparison, false, Method::default()).unwrap()
}

/// A process without recursion, of about `size` operators, on the names a, b and c.
fn process(source: &mut Workloads, size: usize) -> String {
    let mut name = || ["a", "b", "c"][source.0.random_range(0..3)];
    let (x, y) = (name(), name());
    if size == 0 {
        return if source.0.random_bool(0.7) { format!("'{x}") } else { "0".to_owned() };
    }
    let (kind, split, count) =
        (source.0.random_range(0..12), source.0.random_range(0..size), source.0.random_range(0..2));
    let transaction = if source.0.random_bool(0.5) {
        source.tree(4, 3)
    } else {
        format!("rd {x}.{} orElse {}", source.tree(2, 3), source.tree(2, 3))
    };
    let (p, q, rest) =
        (process(source, split), process(source, size - 1 - split), process(source, size - 1));
    match kind {
        0 => format!("{x}.{rest}"),
        1..=3 => format!("({p} | {q})"),
        4 | 5 => format!("({rest} | '{y}) \\ {{{x}={count}}}"),
        6 | 7 => format!("atom({transaction}).{rest}"),
        8 => format!("({x}.{p} + {}.{q})", if count == 0 { "tau" } else { y }),
        9 => format!("({x}.{p} +> {}{y}.{q})", if count == 0 { "'" } else { "" }),
        10 => format!("({x} & {}{y}).{rest}", if count == 0 { "'" } else { "" }),
        _ => format!("(atom({transaction}) | {rest})"),
    }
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
        let (program, [root]) = parse("", [&text]);
        let (_, [original, reread]) = parse("", [&text, &print_process(&program, root)]);
        assert_eq!(original, reread, "{text}");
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
    for [text, expected] in rows(include_str!("../../tests/cases/outcomes.tsv")) {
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
                include_str!("../../examples/leader.atccs"),
                text,
                state,
                Explorer::Reduced,
                100_000,
            )
            .unwrap()
        };
        let outcome = |winners: Vec<usize>| {
            let results = (1..=size)
                .map(|i| format!("{}{i}", if winners.contains(&i) { "win" } else { "lose" }));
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
    prepare(definitions, [text])
        .lts(explorer, minimize, &Limits { max_states: 50_000, ..LIMITS })
        .unwrap()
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
    assert_eq!(lts(&workloads::philosophers(10), "Ring", Explorer::Reduced, false).states, 1_025);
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
    let file = include_str!("../../examples/philosophers.atccs");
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
        let prepared = prepare(definitions, [text]);
        let mut space = prepared
            .space(explorer, World::Open, &Limits { max_states: 50_000, ..LIMITS })
            .unwrap();
        let root = space.start(prepared.roots[0]).unwrap();
        match deadlock(&mut space, root) {
            Ok(Deadlock::Found { trace, .. }) => {
                trace.iter().map(|&label| space.show_label(label)).join(" ")
            }
            Ok(Deadlock::Free(_)) => "free".to_owned(),
            Err(_) => "unknown".to_owned(),
        }
    };
    for explorer in [Explorer::Literal, Explorer::Reduced] {
        assert_eq!(trace("", "a.b.c + tau.(tau.d.'e + f.g.h)", explorer), "d 'e");
        assert_eq!(trace("proc D = tau.D;", "a.D", explorer), "a");
        assert_eq!(trace(&workloads::philosophers(3), "Ring", explorer), "free");
    }
    assert_eq!(trace("", "*a.'b", Explorer::Reduced), "unknown");
    assert_eq!(trace("", "a.*a.'b + c", Explorer::Reduced), "c");
}

#[test]
fn the_table_of_pairs() {
    for [left, right, weak, asynchronous, below, above] in
        rows(include_str!("../../tests/cases/process-pairs.tsv"))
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
            &Options { form: Form::Minimal, engine: Engine::Direct, limits: LIMITS },
        )
        .unwrap()
        .expression();
        let atom = format!("atom({input})");
        assert!(holds(&atom, ASYNC, &format!("atom({minimal})")), "{input}");
        let (_, translation) = prepare("", [&atom]).encoding(true, &LIMITS).unwrap();
        assert!(!translation.contains("atom") && holds(&atom, MAY, &translation), "{input}");
    }
}

#[test]
fn observers_agree_with_the_preorder_on_traces_and_with_the_literal_steps() {
    let (mut source, mut refinements) = (Workloads::seeded(18), 0);
    for _ in 0..300 {
        let sides = [process(&mut source, 2), process(&mut source, 2)];
        let decide = |literal, by_traces| {
            decide(
                "",
                [&sides[0], &sides[1]],
                Comparison::Refines,
                literal,
                Method { by_traces, keeps_relation: false },
            )
            .unwrap()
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
    let file = "proc A = a.A; proc Twice = a.a.Twice; proc Relay = a.b.Relay; proc Grow = tau.('a | Grow);";
    let verdict =
        |left, comparison, right| decide(file, [left, right], comparison, false, Method::default());
    assert_eq!(verdict("A", WEAK, "Twice"), Some(true));
    assert_eq!(verdict("A", ASYNC, "Relay"), Some(false));
    assert_eq!(verdict("A", MAY, "Relay"), Some(true));
    assert_eq!(verdict("*a.'b", MAY, "*(a).'b"), Some(true));
    assert_eq!(verdict("*a.'b", Comparison::Refines, "a.('b | a.('b | a.'b))"), Some(false));
    assert_eq!(verdict("*a.'b", ASYNC, "*a.'c"), Some(false));
    assert_eq!(verdict("Grow", WEAK, "'b"), Some(false));
    assert_eq!(verdict("*a.'a", ASYNC, "0"), None);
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

/// Two explorers side by side, so that a game can compare them. Even numbers are the reduced
/// states. Odd ones are the literal states, with the repaired (com) added and nothing reduced.
struct Both<'a>(Box<dyn Semantics + 'a>, Literal<'a>);

impl Both<'_> {
    fn unreduced_steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let mut steps = self.1.steps(from)?;
        for (label, without) in steps.clone() {
            let Label::Output(name) = label else { continue };
            for (label, to) in self.unreduced_steps(without)? {
                match label {
                    Label::Input(bag) if bag.contains(&name) => {
                        steps.push((Label::Input(bag.minus(&Bag::from_iter([name]))), to))
                    }
                    _ => {}
                }
            }
        }
        Ok(steps)
    }
}

impl Semantics for Both<'_> {
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit> {
        Ok(2 * self.1.start(process, store)? + 1)
    }

    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let steps = if from.is_multiple_of(2) {
            self.0.steps(from / 2)?
        } else {
            self.unreduced_steps(from / 2)?
        };
        Ok(steps.into_iter().map(|(label, to)| (label, 2 * to + from % 2)).collect())
    }

    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        Ok(2 * if from.is_multiple_of(2) {
            self.0.with_outputs(from / 2, names)?
        } else {
            self.1.with_outputs(from / 2, names)?
        } + from % 2)
    }

    fn store(&self, _: StateId) -> State {
        State::default()
    }

    fn only_restarts(&mut self, _: StateId) -> Result<bool, Limit> {
        Ok(false)
    }

    fn show(&self, state: StateId) -> String {
        print_state([("state", state.into())])
    }
}

/// A space of [`Both`], with the reduced and the unreduced state of each process.
fn side_by_side<const N: usize>(prepared: &Prepared<N>) -> (Space<'_>, [StateId; N], [StateId; N]) {
    let limits = Limits { max_states: 4_000, ..LIMITS };
    let mut space = prepared.space(Explorer::Reduced, World::Open, &limits).unwrap();
    let reduced = prepared.roots.map(|root| 2 * space.start(root).unwrap());
    space.semantics =
        Box::new(Both(space.semantics, Literal::new(&prepared.program, World::Open, &limits)));
    let unreduced = prepared.roots.map(|root| space.start(root).unwrap());
    (space, reduced, unreduced)
}

#[test]
fn reduced_states_are_weakly_bisimilar_to_unreduced_ones() {
    let (mut source, mut compared) = (Workloads::seeded(19), 0);
    let delicate = [
        "(atom(rd a.wt x.end orElse rd k.wt y.end) | k.'z) \\ {k=1}",
        "(atom(rd a.wt x.end orElse rd k.wt y.end) | *k.'k) \\ {k=1}",
        "(atom(rd k.wt x.end orElse rd a.wt y.end) | b.'k) \\ {k}",
    ];
    for text in
        (0..400).map(|round| process(&mut source, 1 + round % 4)).chain(delicate.map(String::from))
    {
        let prepared = prepare("", [&text]);
        let (mut space, [reduced], [unreduced]) = side_by_side(&prepared);
        let explored = space.explore(&[reduced, unreduced], |_, _, _| false);
        if explored.truncated.is_none() {
            let classes = partition::classes(&mut space, &explored.states, true).unwrap();
            assert_eq!(classes[&reduced], classes[&unreduced], "{text}");
            compared += 1;
        }
    }
    assert!(compared > 350, "{compared}");
}

#[test]
fn the_unreduced_system_gives_the_same_verdicts() {
    for [left, right, weak, asynchronous, ..] in
        rows::<6>(include_str!("../../tests/cases/process-pairs.tsv"))
    {
        let prepared = prepare("", [left, right]);
        for (game, expected) in [(Game::Weak, weak), (Game::Async, asynchronous)] {
            let (mut space, _, unreduced) = side_by_side(&prepared);
            assert_eq!(
                matches!(play(&mut space, unreduced, game).unwrap(), Outcome::Related(..)),
                expected == "holds",
                "{left} and {right}"
            );
        }
    }
}

#[test]
fn forged_evidence_is_not_confirmed() {
    let prepared = prepare("proc A = a.A; proc B = a.a.B;", ["a.b + a.c", "a.(b + c)", "A", "B"]);
    let mut space = prepared.space(Explorer::Reduced, World::Open, &LIMITS).unwrap();
    let [early, late, once, twice] = prepared.roots.map(|root| space.start(root).unwrap());
    assert!(
        confirm_relation(&mut space, Game::Weak, [early, late], |_, _| true).unwrap().is_none()
    );
    assert!(
        confirm_relation(&mut space, Game::Weak, [once, twice], |_, pair| pair == [once, twice])
            .unwrap()
            .is_none()
    );

    let Ok(Outcome::Distinguished(mut rounds)) = play(&mut space, [early, late], Game::Weak) else {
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
