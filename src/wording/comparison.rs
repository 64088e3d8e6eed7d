//! The verdict on two processes, with the relation, strategy or observer behind it.

use std::fmt;

use itertools::Itertools;

use super::{Worded, counted, in_json};
use crate::api::{Bisimulation, Compared, Observation, Strategy, StrategyRound};

/// Rounds of a strategy that are shown as text.
const MAX_ROUNDS_SHOWN: usize = 20;

pub fn verdict(compared: &Compared) -> Worded {
    match compared {
        Compared::Refines(_) => Worded::holds(String::new()),
        Compared::Bisimilar(relation) => Worded::holds(by_relation(relation)),
        Compared::Distinguished(strategy) => by_strategy(strategy),
        Compared::Observed(observation) => Worded::fails(observation.to_string(), Vec::new()),
    }
}

fn by_relation(relation: &Bisimulation) -> String {
    let (pairs, classes) = (relation.pairs().len(), relation.classes());
    let made_of = match classes.map(|classes| counted(classes, "class")) {
        Some(classes) if pairs == 0 => classes,
        Some(classes) => format!("{} of {classes}", counted(pairs, "pair")),
        None => counted(pairs, "pair"),
    };
    match (pairs + classes.unwrap_or(0), relation.is_up_to_outputs()) {
        (0, false) => "they are the same state".to_owned(),
        (_, false) => format!("a bisimulation of {made_of} relates them"),
        (_, true) => format!("a bisimulation of {made_of}, up to pending outputs, relates them"),
    }
}

fn by_strategy(Strategy { size, rounds, written }: &Strategy) -> Worded {
    let mut detail = Vec::new();
    for (round, number) in rounds.iter().take(MAX_ROUNDS_SHOWN).zip(1..) {
        let StrategyRound { left, right, side, label, becomes, answers } = round;
        let later = answers.iter().map(|next| next + 1).join(", ");
        let sequel = match answers.len() {
            0 => "has no answer".to_owned(),
            1 => format!("has one answer, which leads to {later}"),
            _ => format!("has answers that lead to {later}"),
        };
        detail.extend(
            [
                format!("{number:>3}. left:  {left}"),
                format!("     right: {right}"),
                format!("     The {side} side does {label} and becomes {becomes}"),
                format!("     The {} side {sequel}.", side.other()),
            ]
            .map(|line| written.show(line)),
        );
    }
    if *size > MAX_ROUNDS_SHOWN {
        let more = counted(size - MAX_ROUNDS_SHOWN, "more position");
        detail.push(format!("     ... and {more}{}", in_json(rounds.len())));
    }
    Worded::fails("these steps lead to one that the other side cannot answer".to_owned(), detail)
}

impl fmt::Display for Compared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        verdict(self).fmt(f)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        by_strategy(self).write_reason(f)
    }
}

impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Observation { observer, success, passes, written } = self;
        f.write_str(&written.show(format_args!(
            "beside the observer {observer}, the {passes} process may output '{success} \
             and the {} one cannot",
            passes.other()
        )))
    }
}
