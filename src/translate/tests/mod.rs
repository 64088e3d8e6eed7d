//! The translation against the interpreter, in every state, and both against GHC's own STM.

pub mod programs;

use std::cell::RefCell;
use std::collections::BTreeMap;

use itertools::Itertools;
use proptest::strategy::{Strategy, ValueTree};

use self::programs::{MAX_NAT, programs, runner};
use super::ordered::ordered;
use super::{Keep, expression, table};
use crate::api::{Definitions, Limits, Relation, Verdict, prove};
use crate::oracle::{self, stm::Ending};
use crate::syntax::expansion_budget;
use crate::term::stm::{Effect, Library, Statement, Table, Value};
use crate::term::{Budget, State, Terms};

fn budget() -> Budget {
    expansion_budget(&Limits::default(), 0)
}

fn body<'a>(library: &'a Library, name: &str) -> &'a Statement {
    let declared = library.declarations.iter().filter_map(|line| line.strip_prefix("stm "));
    let mut names = declared.map(|line| line.split([' ', '(']).next());
    &library.definitions[names.position(|it| it == Some(name)).unwrap()]
}

/// The counts of the cells in every state. The last runs fastest.
pub fn states(library: &Library) -> impl Iterator<Item = Vec<u64>> {
    let counts = |cell| 0..=library.domain(cell).last().unwrap_or(MAX_NAT);
    (0..library.cells.len()).map(counts).multi_cartesian_product()
}

/// What the interpreter makes of the definition `name` at these `counts`.
pub fn interpreted(library: &Library, name: &str, counts: &[u64]) -> Ending {
    let position = |name: &str| library.cells.iter().position(|cell| cell.spelling == name);
    let before = library.values(|name| counts[position(name).unwrap()]);
    oracle::stm::run(library, body(library, name), &before, &mut budget()).unwrap().ending
}

/// The effect that a table must have for this `ending`.
fn effect(library: &Library, ending: &Ending, counts: &[u64], keep: Keep) -> Effect {
    match (ending, keep) {
        (Ending::Retry(_), _) => Effect::Blocked,
        (Ending::RangeError(_), _) => Effect::RangeError,
        (Ending::Commit { .. }, Keep::Blocking) => Effect::NOTHING,
        (Ending::Commit { after, result }, _) => {
            let change = |(cell, (_, value)): (usize, (&str, &Value))| {
                (cell, library.domain(cell).count(value).unwrap() as i64 - counts[cell] as i64)
            };
            let changes = after.iter().enumerate().map(change).filter(|&(_, by)| by != 0).collect();
            Effect::Commit { changes, result: result.clone().filter(|_| keep == Keep::Results) }
        }
    }
}

fn looked_up<'a>(table: &'a Table, counts: &[u64]) -> &'a Effect {
    table.decide(|test| counts[test.cell] >= test.count)
}

/// The names, and their counts, that an expression must leave for this `effect`.
fn marking(library: &Library, effect: &Effect, counts: &[u64], keep: Keep) -> Vec<(String, u64)> {
    let mut counts = counts.to_vec();
    let marker = match effect {
        Effect::Blocked => Some("blocked".to_owned()),
        Effect::RangeError => (keep != Keep::Blocking).then(|| "error".to_owned()),
        Effect::Commit { changes, result } => {
            changes
                .iter()
                .for_each(|&(cell, by)| counts[cell] = counts[cell].strict_add_signed(by));
            result.as_ref().map(|result| match result {
                Value::Number(number) => format!("result_{number}").replace('-', "minus_"),
                other => format!("result_is_{other}"),
            })
        }
    };
    let cells = library.cells.iter().map(|cell| cell.spelling.clone()).zip(counts);
    cells.chain(marker.map(|name| (name, 1))).filter(|&(_, count)| count > 0).sorted().collect()
}

fn kind_of(ending: &Ending) -> &'static str {
    match ending {
        Ending::Retry(_) => "retry",
        Ending::RangeError(error) if error.message.contains("index") => "index",
        Ending::RangeError(error) if error.message.contains("divided") => "division",
        Ending::RangeError(error) if error.message.contains("`nat`") => "below 0",
        Ending::RangeError(error) if error.message.contains('{') => "other word",
        Ending::RangeError(_) => "outside a range",
        Ending::Commit { result: None, .. } => "no result",
        Ending::Commit { result: Some(Value::Number(_)), .. } => "number",
        Ending::Commit { result: Some(Value::Bool(_)), .. } => "Boolean",
        Ending::Commit { result: Some(Value::Word(_)), .. } => "word",
    }
}

/// How often each kind of thing has been seen.
#[derive(Default)]
pub struct Tally(RefCell<BTreeMap<String, usize>>);

impl Tally {
    pub fn add(&self, kind: impl Into<String>) {
        *self.0.borrow_mut().entry(kind.into()).or_default() += 1;
    }

    pub fn require(&self, kinds: usize, times: usize) {
        let seen = self.0.borrow();
        println!("{seen:?}");
        assert!(seen.len() == kinds && seen.values().all(|&count| count >= times), "{seen:?}");
    }
}

#[test]
fn a_table_and_its_expression_do_what_the_interpreter_does() {
    let (endings, constructs) = (Tally::default(), Tally::default());
    const CONSTRUCTS: [&str; 17] = [
        "let ", "for i", "orElse i", "(all ", "(any ", " => ", " * ", " / ", " % ", "-(", "Ask(",
        "Apply(", "Down(", "grid[1..", "n += ", "(n ", "(not ",
    ];
    let outcome = runner(1_000, 1).run(&programs(), |program| {
        let definitions = Definitions::parse(&program.file).unwrap();
        let library = &*definitions.module().library;
        let code = body(library, "Left");
        CONSTRUCTS
            .iter()
            .filter(|it| code.site.text().contains(*it))
            .for_each(|&it| constructs.add(it));
        let rows = states(library).map(|counts| (interpreted(library, "Left", &counts), counts));
        let rows = rows.collect_vec();
        rows.iter().map(|(ending, _)| kind_of(ending)).unique().for_each(|it| endings.add(it));
        for keep in [Keep::Blocking, Keep::Effects, Keep::Results] {
            let (table, mut terms) =
                (table(library, code, keep, &mut budget()).unwrap(), Terms::default());
            let expr = expression(library, (&table, keep), &mut terms, &mut budget()).unwrap();
            let names =
                library.cells.iter().map(|it| terms.names.intern(&it.spelling)).collect_vec();
            let in_order = ordered(&table).unwrap();
            let boxes = in_order.boxes().collect_vec();
            assert_eq!(ordered(&in_order).unwrap().boxes().collect_vec(), boxes);
            for (ending, counts) in &rows {
                let effect = effect(library, ending, counts, keep);
                assert_eq!(looked_up(&table, counts), &effect, "{keep:?} at {counts:?}");
                let first =
                    boxes.iter().find(|(it, _)| it.iter().all(|(&at, it)| counts[at] >= it.least));
                assert_eq!(first.unwrap().1, &effect, "ordered, {keep:?} at {counts:?}");
                // A count beyond its range acts as the last one.
                let beyond = |(cell, &count): (usize, &u64)| {
                    count + if library.domain(cell).last() == Some(count) { 2 } else { 0 }
                };
                for counts in [counts.clone(), counts.iter().enumerate().map(beyond).collect()] {
                    let mut state = State::default();
                    names.iter().zip(&counts).for_each(|(&name, &count)| state.set(name, count));
                    let after = oracle::run(&terms, expr, &state, &mut budget()).unwrap();
                    let after = after.after(&state).expect("a translation never retries");
                    let after =
                        after.counts().map(|(it, count)| (terms.names[it].to_owned(), count));
                    assert_eq!(
                        after.sorted().collect_vec(),
                        marking(library, &effect, &counts, keep)
                    );
                }
            }
        }
        Ok(())
    });
    outcome.unwrap();
    constructs.require(CONSTRUCTS.len(), 10);
    endings.require(10, 3);
}

#[test]
fn a_claim_holds_just_if_the_interpreter_finds_no_difference() {
    let verdicts = Tally::default();
    let outcome = runner(500, 2).run(&programs(), |program| {
        let definitions = Definitions::parse(&program.file).unwrap();
        let library = &*definitions.module().library;
        let endings =
            |counts: Vec<u64>| ["Left", "Right"].map(|it| interpreted(library, it, &counts));
        let rows = states(library).map(endings).collect_vec();
        let [left, right] = ["Left", "Right"].map(|it| definitions.expression(it).unwrap().value);
        for relation in [Relation::Equal, Relation::Above] {
            let retries = |ending: &Ending| matches!(ending, Ending::Retry(_));
            let is_true = rows.iter().all(|[left, right]| match relation {
                Relation::Equal => left == right,
                _ => !retries(left) || retries(right),
            });
            let verdict = prove(&left, relation, &right, &Limits::default()).unwrap();
            let holds = matches!(verdict, Verdict::Holds(_));
            // A difference may lie beyond the values of a `nat` that are tried here. The product
            // has then confirmed it with the interpreter.
            assert!(holds == is_true || !holds && program.file.contains("nat"), "{relation:?}");
            verdicts.add(format!("{relation:?} {holds}"));
        }
        Ok(())
    });
    outcome.unwrap();
    verdicts.require(4, 20);
}

#[test]
#[ignore = "needs ghc, with stm"]
fn ghc_does_what_the_translation_does() {
    let (mut runner, endings) = (runner(1, 3), Tally::default());
    let programs =
        (0..300).map(|_| programs().new_tree(&mut runner).unwrap().current()).collect_vec();
    let mut haskell =
        format!("{}\nmaxNat :: Integer\nmaxNat = {MAX_NAT}\n", include_str!("Prelude.hs"));
    for (number, program) in programs.iter().enumerate() {
        haskell += &format!("case{number} :: IO ()\ncase{number} = {}\n", program.haskell);
    }
    let cases = (0..programs.len()).map(|number| format!("case{number}")).join(" >> ");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Main.hs");
    std::fs::write(&path, format!("{haskell}main :: IO ()\nmain = {cases}\n")).unwrap();
    let output = std::process::Command::new("runghc").arg(&path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let mut lines = str::from_utf8(&output.stdout).unwrap().lines();
    for program in &programs {
        let definitions = Definitions::parse(&program.file).unwrap();
        let library = &*definitions.module().library;
        let table = table(library, body(library, "Left"), Keep::Results, &mut budget()).unwrap();
        for mut counts in states(library) {
            let (before, ending) = (counts.clone(), interpreted(library, "Left", &counts));
            assert_eq!(
                looked_up(&table, &counts),
                &effect(library, &ending, &counts, Keep::Results)
            );
            let line = match looked_up(&table, &before) {
                Effect::Blocked => "retry".to_owned(),
                Effect::RangeError => "error".to_owned(),
                Effect::Commit { changes, result } => {
                    changes
                        .iter()
                        .for_each(|&(at, by)| counts[at] = counts[at].strict_add_signed(by));
                    let values = (0..counts.len()).map(|at| library.domain(at).value(counts[at]));
                    let result = result.as_ref().map_or("nothing".to_owned(), Value::to_string);
                    format!("{result} {}", values.format(" "))
                }
            };
            assert_eq!(lines.next(), Some(&line[..]), "at {before:?} in\n{}", program.file);
            endings.add(kind_of(&ending));
        }
    }
    assert_eq!(lines.next(), None);
    endings.require(10, 1);
}
