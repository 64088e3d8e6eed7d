//! Partitions, and the game that cancels outputs, against the definitions and the plain game.

use itertools::Itertools;

use super::*;

fn random_graph(source: &mut Workloads) -> StateGraph {
    let (states, mut graph) = (source.0.random_range(1..12), StateGraph::default());
    for state in 0..states {
        let edges = (0..source.0.random_range(0..4)).map(|_| {
            let first = if source.0.random_bool(0.7) { state } else { 0 };
            Edge {
                label: source.0.random_range(0..5) / 2 % 3,
                to: source.0.random_range(first..states),
            }
        });
        graph.push(edges.collect_vec());
    }
    graph
}

/// The greatest bisimulation, by removing pairs.
fn bisimilar(graph: &StateGraph, is_weak: bool) -> Vec<StatePair> {
    let mut moves: std::collections::BTreeSet<_> = graph.steps().collect();
    moves.extend(graph.states().filter(|_| is_weak).map(|to| (to, Edge { label: TAU, to })));
    for _ in (0..4).filter(|_| is_weak) {
        let known = moves.iter().copied().collect_vec();
        for (&(from, first), &(middle, second)) in known.iter().cartesian_product(&known) {
            if first.to == middle && first.label.min(second.label) == TAU {
                moves.insert((from, Edge { label: first.label.max(second.label), ..second }));
            }
        }
    }
    let mut pairs =
        graph.states().cartesian_product(graph.states()).map(StatePair::from).collect_vec();
    loop {
        let before = pairs.clone();
        let is_answered = |one: StateId, other: StateId| {
            graph.edges(one).iter().all(|step| {
                let answer = |to| (other, Edge { to, ..*step });
                graph
                    .states()
                    .any(|to| moves.contains(&answer(to)) && before.contains(&[step.to, to]))
            })
        };
        pairs.retain(|&[left, right]| is_answered(left, right) && is_answered(right, left));
        if pairs == before {
            return pairs;
        }
    }
}

fn pairs_of(classes: &[u32]) -> Vec<StatePair> {
    let states = 0..classes.len() as StateId;
    let pairs = states.clone().cartesian_product(states).map(StatePair::from);
    pairs.filter(|&[left, right]| classes[left as usize] == classes[right as usize]).collect()
}

#[test]
fn refinement_finds_the_greatest_bisimulation_and_the_check_accepts_no_more() {
    let (mut source, mut weaker, mut refused) = (Workloads::seeded(26), 0, 0);
    for _ in 0..600 {
        let graph = random_graph(&mut source);
        let is_confirmed = |classes: &[u32], is_weak| {
            confirm_partition(&graph, classes, is_weak, &LIMITS).unwrap().is_some()
        };
        let [strong, branching] =
            [false, true].map(|is_weak| branching_classes(&graph, is_weak, &LIMITS).unwrap());
        let weak = weak_classes(&graph, &LIMITS).unwrap();
        assert!(is_confirmed(&branching, true));
        weaker += usize::from(weak != branching);
        for (classes, is_weak) in [(strong, false), (weak, true)] {
            let truth = bisimilar(&graph, is_weak);
            assert_eq!(pairs_of(&classes), truth);
            assert!(is_confirmed(&classes, is_weak));
            for (state, &class) in graph.states().cartesian_product(&classes) {
                let mut forged = classes.clone();
                forged[state as usize] = class;
                if pairs_of(&forged).iter().any(|pair| !truth.contains(pair)) {
                    assert!(!is_confirmed(&in_order(forged.into_iter()), is_weak));
                    refused += 1;
                }
            }
        }
    }
    assert!(weaker > 5 && refused > 1_000, "{weaker} {refused}");
}

#[test]
fn a_long_chain_is_refined_in_small_rounds() {
    let mut graph = StateGraph::default();
    (1..100_000).for_each(|to| graph.push([Edge { label: to % 2, to }]));
    graph.push([]);
    assert_eq!(weak_classes(&graph, &LIMITS).unwrap().last(), Some(&50_000));
}

/// Pairs of finite processes, of which many are equal.
fn pairs_of_processes() -> Vec<[String; 2]> {
    let table = rows::<6>(include_str!("../../../tests/cases/process-pairs.tsv"));
    let (mut source, mut pairs) = (Workloads::seeded(27), Vec::new());
    for [left, right, ..] in table {
        let context = process(&mut source, 1);
        pairs.push([left, right].map(str::to_owned));
        pairs.push([left, right].map(|side| format!("'a | b.('a | 'c | {side}) | {context}")));
    }
    pairs
}

#[test]
fn classes_give_the_verdicts_of_the_plain_game() {
    let games = [Game::Weak, Game::Async, Game::Strong, Game::AsPrinted];
    for (number, sides) in pairs_of_processes().iter().enumerate() {
        let prepared = prepare("", [&sides[0], &sides[1]]);
        for game in games.into_iter().take(if number % 4 == 0 { 4 } else { 2 }) {
            let explorer = Explorer::literal_if(matches!(game, Game::Strong | Game::AsPrinted));
            let setting = Setting { explorer, ..setting(&prepared, 20_000) };
            let (mut space, root) = setting.space(prepared.roots).unwrap();
            let holds =
                matches!(play(&mut space, root, game, 200_000).unwrap(), Played::Related(_));

            let Contest { game, mut space, root, played, classes, .. } =
                thorough(&setting, prepared.roots, game).unwrap();
            let is_confirmed = match &played {
                Played::Related(pairs) => {
                    let is_related = |_: &Space, pair| pairs.contains(&pair);
                    confirm_relation(&mut space, (game, false), root, is_related).unwrap().is_some()
                }
                Played::Distinguished(rounds) => {
                    confirm_strategy(&mut space, game, root, rounds).unwrap()
                }
            };
            assert!(classes.is_some() && is_confirmed, "{sides:?} {game:?}");
            assert_eq!(matches!(played, Played::Related(_)), holds, "{sides:?} {game:?}");
        }
    }
}

#[test]
fn cancelling_outputs_proves_only_what_the_plain_game_does() {
    let mut proved = 0;
    for sides in pairs_of_processes() {
        let prepared = prepare("", [&sides[0], &sides[1]]);
        for game in [Game::Weak, Game::Async] {
            let (mut space, root) = setting(&prepared, 20_000).space(prepared.roots).unwrap();
            let holds =
                matches!(play(&mut space, root, game, 200_000).unwrap(), Played::Related(_));
            let found = play_cancelling(&mut space, root, game, 200_000).unwrap();
            assert!(holds || found.is_none(), "{sides:?} {game:?}");
            // With no pairs to go by, the check accepts any answer, and must still find a fault.
            let is_related = |_: &Space, pair| found.as_ref().is_none_or(|it| it.contains(&pair));
            let confirmed = confirm_relation(&mut space, (game, true), root, is_related).unwrap();
            assert!(
                if confirmed.is_some() { holds } else { found.is_none() },
                "{sides:?} {game:?}"
            );
            proved += usize::from(found.is_some());
        }
    }
    assert!(proved > 100, "{proved}");
}
