//! Whatever is done to a certificate, what the kernel still accepts must be true.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{Engine, ErrorKind, Form, Limits, check, normal, text_of};
use crate::testing::{Workloads, oracle_equal};

#[derive(Clone, Debug)]
enum Damage {
    DropLine(Index),
    SwapLines(Index, Index),
    /// Gives a line another's content under its own label.
    CopyLine(Index, Index),
    /// Changes a number: a term, a hint, the goal, or a premise, perhaps to a step not above it.
    Renumber(Index, Index),
    ReplaceWord(Index, &'static str),
    Truncate(Index),
}

fn damage() -> impl Strategy<Value = Damage> {
    let index = any::<Index>;
    let words = [
        "rd", "wt", "a", "b", "x", "end", "retry", "refl", "flatten", "shadow", "refine",
        "exchange", "comm", "absWt", "idem", "",
    ];
    let word = proptest::sample::select(words.to_vec());
    prop_oneof![
        1 => index().prop_map(Damage::DropLine),
        1 => (index(), index()).prop_map(|(a, b)| Damage::SwapLines(a, b)),
        2 => (index(), index()).prop_map(|(a, b)| Damage::CopyLine(a, b)),
        6 => (index(), index()).prop_map(|(a, b)| Damage::Renumber(a, b)),
        6 => (index(), word).prop_map(|(at, word)| Damage::ReplaceWord(at, word)),
        1 => index().prop_map(Damage::Truncate),
    ]
}

fn apply(text: &str, damage: &Damage) -> String {
    let mut lines: Vec<Vec<String>> =
        text.lines().map(|line| line.split([' ']).map(str::to_owned).collect()).collect();
    let count = lines.len();
    let words: Vec<(usize, usize)> =
        (0..count).flat_map(|line| (1..lines[line].len()).map(move |word| (line, word))).collect();
    if words.is_empty() {
        return String::new();
    }
    match damage {
        Damage::DropLine(at) => drop(lines.remove(at.index(count))),
        Damage::SwapLines(a, b) => lines.swap(a.index(count), b.index(count)),
        Damage::CopyLine(from, to) => {
            lines[to.index(count)] =
                [&lines[to.index(count)][..1], &lines[from.index(count)][1..]].concat()
        }
        Damage::Renumber(at, number) => {
            let &(line, word) = at.get(&words);
            lines[line][word] = format!(
                "{}{}",
                lines[line][word].trim_end_matches(char::is_numeric),
                number.index(line + 2)
            );
        }
        Damage::ReplaceWord(at, new) => {
            let &(line, word) = at.get(&words);
            lines[line][word] = (*new).to_owned();
        }
        Damage::Truncate(at) => return text[..at.index(text.len())].to_owned(),
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

#[test]
fn what_survives_damage_is_true() {
    let mut source = Workloads::seeded(8);
    let mut sample = |round: usize| {
        let input =
            if round.is_multiple_of(3) { source.tree(8, 2) } else { source.table(4, 3, 1..=2) };
        text_of(
            normal(
                &input,
                Form::Minimal,
                if round % 6 < 2 { Engine::Egraph } else { Engine::Direct },
            )
            .certificate(),
        )
    };
    let certificates: Vec<String> = (0..60).map(&mut sample).collect();
    let (other_goals, rejected) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let mut runner = TestRunner::new(Config {
        cases: 20_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    });
    let outcome = runner.run(
        &(any::<Index>(), proptest::collection::vec(damage(), 1..3)),
        |(which, damages)| {
            let original = which.get(&certificates);
            match check(
                &damages.iter().fold(original.clone(), |text, damage| apply(&text, damage)),
                &Limits::default(),
            ) {
                Ok(accepted) => {
                    let left = accepted.left().to_string();
                    prop_assert!(oracle_equal(&left, &accepted.right().to_string()));
                    other_goals.set(
                        other_goals.get()
                            + usize::from(
                                left != check(original, &Limits::default())
                                    .unwrap()
                                    .left()
                                    .to_string(),
                            ),
                    );
                }
                Err(_) => rejected.set(rejected.get() + 1),
            }
            Ok(())
        },
    );
    outcome.unwrap();
    assert!(other_goals.get() > 20 && rejected.get() > 10_000, "{other_goals:?} {rejected:?}");
    assert_eq!(check("", &Limits::default()).unwrap_err().kind(), ErrorKind::Input);
}
