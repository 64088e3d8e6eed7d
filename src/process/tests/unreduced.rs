//! The reduced explorer against the literal one, with the same (com).

use super::*;
use crate::term::{Bag, State};

/// Two explorers side by side, so that a game can compare them. Even numbers are the reduced
/// states. Odd ones are the literal states, with the repaired (com) added and nothing reduced.
struct Both<'a>(Box<dyn Interpreter + 'a>, Literal<'a>);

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

    fn show(&self, state: StateId) -> String {
        state.to_string()
    }
}

/// A space of [`Both`], with the reduced and the unreduced state of each process.
fn side_by_side<const N: usize>(prepared: &Prepared<N>) -> (Space<'_>, [StateId; N], [StateId; N]) {
    let limits = Limits { max_states: 4_000, ..LIMITS };
    let (program, roots, empty) = (&prepared.program, prepared.roots, State::default());
    let mut fewer = interpreter(program, &roots, Explorer::Reduced, World::Open, &limits).unwrap();
    let mut literal = Literal::new(program, World::Open, &limits);
    let reduced = roots.map(|root| 2 * fewer.start(root, &empty).unwrap());
    let unreduced = roots.map(|root| 2 * literal.start(root, &empty).unwrap() + 1);
    (Space::new(program, Box::new(Both(fewer, literal)), &limits), reduced, unreduced)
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
        if let Some(states) = space.finite_part(&[reduced, unreduced], usize::MAX, |_| true) {
            let numbers: std::collections::HashMap<_, _> = states.iter().zip(0..).collect();
            let mut graph = StateGraph::with_labels(space.labels.clone());
            for &state in &states {
                let edges = space.edges(state).unwrap();
                graph.push(edges.iter().map(|edge| Edge { to: numbers[&edge.to], ..*edge }));
            }
            let classes = weak_classes(&graph, &LIMITS).unwrap();
            assert_eq!(classes[0], classes[1], "{text}");
            compared += 1;
        }
    }
    assert!(compared > 350, "{compared}");
}

#[test]
fn the_unreduced_system_gives_the_same_verdicts() {
    for [left, right, weak, asynchronous, ..] in
        rows::<6>(include_str!("../../../tests/cases/process-pairs.tsv"))
    {
        let prepared = prepare("", [left, right]);
        for (game, expected) in [(Game::Weak, weak), (Game::Async, asynchronous)] {
            let (mut space, _, unreduced) = side_by_side(&prepared);
            assert_eq!(
                matches!(play(&mut space, unreduced, game, 4_000).unwrap(), Played::Related(..)),
                expected == "holds",
                "{left} and {right}"
            );
        }
    }
}
