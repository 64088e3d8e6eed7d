//! Deciding whether a law holds for all substitutions.

use super::{Decision, Unanswered, Witness, decide};
use crate::term::{
    Action, Equality, Expr, Law, Limit, LimitField, Limits, Name, Substitution, Terms,
};

/// An instance of a law in which every action is a read or a write, and different names differ.
pub struct Case {
    pub terms: Terms,
    pub sides: [Expr; 2],
}

/// A smallest counterexample to `law` in `equality`, by state and then by instance. None if it is
/// sound.
pub fn counterexample(
    equality: Equality,
    law: &Law,
    limits: &Limits,
) -> Result<Option<Witness>, Unanswered> {
    let size = |witness: &Witness| {
        (
            witness.state.size(),
            witness.sides.iter().map(|&side| witness.terms.size(side)).sum::<u64>(),
        )
    };
    let limit = Limit::new(
        "the work of trying each way in which the law's names can coincide",
        limits.max_steps,
        LimitField::MaxSteps,
    );
    let affordable = limits.max_steps / (20 * law.terms.len() as u64);
    let mut least: Option<Witness> = None;
    for (tried, Case { terms, sides }) in (0..).zip(cases(law)) {
        if tried > affordable {
            return least
                .map(|witness| Some(Witness { smallest: false, ..witness }))
                .ok_or(limit.into());
        }
        if let Decision::Fails(witness) = decide(terms, sides, equality, limits)?
            && least.as_ref().is_none_or(|known| size(&witness) < size(known))
        {
            least = Some(*witness);
        }
    }
    Ok(least)
}

/// One case for each kind of each action variable, and each way in which the names can coincide.
/// Every instance of the law is an instance of one of these, up to renaming. The case with all
/// names apart comes first.
pub fn cases(law: &Law) -> impl Iterator<Item = Case> {
    let (names, actions) = (law.names(), law.action_variables());
    let slots: Vec<Name> = names.iter().chain(&actions).copied().collect();
    let slot_of =
        |name: &Name| slots.iter().position(|slot| slot == name).expect("the law has the name");
    let apart: Vec<(usize, usize)> =
        law.distinct.iter().map(|(a, b)| (slot_of(a), slot_of(b))).collect();
    let kinds = 1u64.checked_shl(actions.len() as u32).unwrap_or(u64::MAX);
    let choices = partitions(slots.len(), apart)
        .flat_map(move |leaders| (0..kinds).map(move |writes| (leaders.clone(), writes)));
    choices.map(move |(leaders, writes)| {
        let mut terms = Terms::default();
        terms.names = law.terms.names.clone();
        let mut spare =
            ('a'..='z').map(String::from).filter(|letter| law.terms.names.find(letter).is_none());
        let mut values: Vec<Name> = Vec::new();
        for (slot, &leader) in leaders.iter().enumerate() {
            values.push(match names.get(slot) {
                _ if leader < slot => values[leader],
                Some(&name) => name,
                None => terms.names.fresh(&spare.next().unwrap_or_else(|| "a".to_owned())),
            });
        }
        let action = |(index, &name): (usize, &Name)| {
            if writes >> index.min(63) & 1 == 1 { Action::Wt(name) } else { Action::Rd(name) }
        };
        let substitution = Substitution {
            names: names.iter().copied().zip(values.iter().copied()).collect(),
            actions: actions
                .iter()
                .copied()
                .zip(values[names.len()..].iter().enumerate().map(action))
                .collect(),
            ..Substitution::default()
        };
        let sides = law.instance(&substitution, &mut terms);
        Case { terms, sides }
    })
}

/// The partitions of `0..count` that separate each pair in `apart`, each as the least member of
/// every element's block.
fn partitions(count: usize, apart: Vec<(usize, usize)>) -> impl Iterator<Item = Vec<usize>> {
    let mut pending = vec![Vec::new()];
    std::iter::from_fn(move || {
        loop {
            let leaders: Vec<usize> = pending.pop()?;
            let next = leaders.len();
            if next == count {
                return Some(leaders);
            }
            for leader in (0..=next).filter(|&leader| leader == next || leaders[leader] == leader) {
                let longer: Vec<usize> = leaders.iter().copied().chain([leader]).collect();
                if apart.iter().all(|&(a, b)| a.max(b) != next || longer[a] != longer[b]) {
                    pending.push(longer);
                }
            }
        }
    })
}
