use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rand::RngExt;

use super::*;
use crate::egraph::Stop;
use crate::oracle;
use crate::term::{Action, Expr, State, Terms};
use crate::testing::{Workloads, expr, oracle_equal, rows, workloads};

#[test]
fn the_table_of_normal_forms() {
    for [input, paper, minimal] in rows(include_str!("../../../tests/cases/normal-forms.tsv")) {
        for engine in [Engine::Auto, Engine::Direct] {
            assert_eq!(normal_text(input, Form::Paper, engine), paper);
            let result = normal(input, Form::Minimal, engine);
            assert!(result.is_minimal());
            assert_proves(result.certificate(), input, minimal);
        }
        assert_eq!(normal_text(input, Form::Paper, Engine::Egraph), paper);
    }
}

#[test]
fn the_egraph_alone_reaches_the_minimal_form() {
    let (mut source, mut reached) = (Workloads::seeded(1), 0);
    for size in (10..=80).cycle().take(500) {
        let input = source.tree(size, 6);
        let result = normal(&input, Form::Minimal, Engine::Egraph);
        let text = result.expression().to_string();
        assert_eq!(result.work.worker, Worker::Egraph);
        assert_eq!(result.is_minimal(), text == normal_text(&input, Form::Minimal, Engine::Direct));
        assert!(size > 40 || oracle_equal(&input, &text), "{input}");
        reached += usize::from(result.is_minimal());
    }
    assert!(reached >= 485, "{reached} of 500");
}

#[test]
fn the_egraph_alone_leaves_no_retry_behind() {
    // An e-class here goes on matching a law that has been used on it already.
    for input in [
        "(wt a.(retry orElse retry) orElse wt a.retry)",
        "(wt a.wt a.end orElse (wt a.wt a.retry orElse wt a.wt a.end))",
    ] {
        let [egraph, direct] =
            [Engine::Egraph, Engine::Direct].map(|engine| normal_text(input, Form::Paper, engine));
        assert_eq!(egraph, direct);
    }
}

#[test]
fn the_egraph_alone_is_minimal_on_a_long_list() {
    for (branches, equality) in [(1_000, Equality::Effects), (300, Equality::Logs)] {
        let input = Workloads::seeded(41).wide(branches).parse().unwrap();
        let options = Options { engine: Engine::Egraph, equality, ..Options::default() };
        let result = crate::normalize(&input, &options).unwrap();
        assert!(result.is_minimal());
        assert!(result.work.stages.iter().all(|stage| stage.stop == Stop::Saturated));
    }
}

#[test]
fn the_egraph_alone_is_minimal_on_the_transactions_of_the_examples() {
    let options = Options { engine: Engine::Egraph, ..Options::default() };
    let mut translations = 0;
    for (file, names) in workloads::example_transactions() {
        // Its processes and claims would only take time to expand.
        let entries = file.split_inclusive(";\n").filter(|entry| !entry.contains("\nassert "));
        let kept = entries.filter(|entry| !entry.starts_with("assert ")).join("");
        let definitions = LazyCell::new(|| Definitions::parse(&kept).unwrap());
        for name in names {
            let input = definitions.expression(&name).unwrap().value;
            assert!(crate::normalize(&input, &options).unwrap().is_minimal(), "{name}");
            translations += usize::from(input.transaction().is_some());
        }
    }
    assert!(translations > 0);
}

#[test]
fn a_table_that_needs_many_guards_that_are_not_essential_is_proved_minimal() {
    let file = include_str!("../../../benches/peers/queue.atccs");
    let queue = Definitions::builder().file("queue", file).constant("K", 8).build().unwrap();
    let options = Options { engine: Engine::Egraph, ..Options::default() };
    let result = crate::normalize(&queue.expression("Drain").unwrap().value, &options).unwrap();
    assert!(result.is_minimal());
    assert_eq!(result.to_string().split(" orElse ").count(), 65);
}

#[test]
fn auto_and_direct_agree() {
    let mut source = Workloads::seeded(2);
    for round in 0..200 {
        let input = if round % 2 == 0 {
            source.tree(10 + round, 4)
        } else {
            source.table(3 + round % 9, 4, 1..=3)
        };
        assert_eq!(
            normal_text(&input, Form::Paper, Engine::Auto),
            normal_text(&input, Form::Paper, Engine::Direct)
        );
        let [auto, direct] =
            [Engine::Auto, Engine::Direct].map(|engine| normal(&input, Form::Minimal, engine));
        assert!(auto.is_minimal() && direct.is_minimal(), "{input}");
        assert_eq!(auto.expression().to_string(), direct.expression().to_string());
    }
}

/// The minimal form by its definition: tries every list of guards, shortest first.
fn minimal_by_enumeration(input: &str) -> String {
    let mut terms = Terms::default();
    let root = expr(&mut terms, input);
    let mut budget = Limits::default().work("", 1);
    let states = oracle::states(
        &oracle::most_reads(&terms, &[root], &mut budget).unwrap(),
        Limits::default().states(""),
    )
    .unwrap();
    let spell = |state: &State| -> Vec<String> {
        state
            .counts()
            .flat_map(|(name, count)| vec![terms.names[name].to_owned(); count as usize])
            .sorted()
            .collect()
    };
    let mut rows = Vec::new();
    for state in &states {
        if let Some(after) = oracle::run(&terms, root, state, &mut budget).unwrap().after(state) {
            let effect: Vec<i64> = terms
                .names
                .iter()
                .map(|name| after.count(name) as i64 - state.count(name) as i64)
                .collect();
            rows.push((state, effect, (spell(state), spell(&after))));
        }
    }
    let above = |guard: &State| -> BTreeSet<usize> {
        (0..rows.len())
            .filter(|&row| guard.counts().all(|(name, count)| rows[row].0.count(name) >= count))
            .collect()
    };
    let rows_above = rows.iter().map(|(guard, ..)| above(guard)).collect_vec();
    let mut best = BTreeMap::from([(BTreeSet::new(), (0, Vec::new()))]);
    while !best.keys().any(|covered| covered.len() == rows.len()) {
        for (covered, (actions, list)) in std::mem::take(&mut best) {
            for ((_, effect, branch), above) in rows.iter().zip(&rows_above) {
                let new = above - &covered;
                if !new.is_empty() && new.iter().all(|&row| rows[row].1 == *effect) {
                    let longer = (
                        actions + branch.0.len() + branch.1.len(),
                        [&list[..], &[branch]].concat(),
                    );
                    let known = best.entry(&covered | &new).or_insert(longer.clone());
                    *known = longer.min(known.clone());
                }
            }
        }
    }
    let (_, list) = &best[&(0..rows.len()).collect::<BTreeSet<_>>()];
    let mut out = Terms::default();
    let mut branch = |(reads, writes): &(Vec<String>, Vec<String>)| {
        let mut actions: Vec<Action> =
            reads.iter().map(|name| Action::Rd(out.names.intern(name))).collect();
        actions.extend(writes.iter().map(|name| Action::Wt(out.names.intern(name))));
        out.prefixes(actions.into_iter(), Expr::END)
    };
    let alternatives: Vec<Expr> = list.iter().map(|&row| branch(row)).collect();
    let root = out.alternatives(&alternatives);
    Expression::copied(&out, root).to_string()
}

#[test]
fn the_minimal_form_is_the_least_of_all_lists() {
    let (mut source, mut with_new_guards) = (Workloads::seeded(3), 0);
    for round in 0..400 {
        let input = source.table(4 + round % 6, 3, 1..=3);
        let (minimal, paper) = (
            normal_text(&input, Form::Minimal, Engine::Direct),
            normal_text(&input, Form::Paper, Engine::Direct),
        );
        assert_eq!(minimal, minimal_by_enumeration(&input), "{input}");
        with_new_guards += usize::from(
            minimal.split(" orElse ").any(|branch| !paper.split(" orElse ").contains(&branch)),
        );
    }
    assert!(with_new_guards > 0, "no case needed a guard that its input lacks");
}

#[test]
fn the_lower_bound_of_a_search_that_gives_up_is_one() {
    let (mut source, mut tight) = (Workloads::seeded(40), 0);
    for round in 0..120 {
        let input: Expression = source.table(20 + round % 20, 6, 2..=3).parse().unwrap();
        let within = |max_steps| {
            let limits = Limits { max_steps, ..Limits::default() };
            crate::normalize(
                &input,
                &Options { limits, engine: Engine::Direct, ..Options::default() },
            )
            .unwrap()
        };
        let minimal = within(Limits::DEFAULT.max_steps);
        let fewest = minimal.expression().to_string().split(" orElse ").count();
        assert!(minimal.is_minimal() && minimal.lower_bound().is_none());
        for bound in
            [0, 20_000, 100_000].into_iter().filter_map(|steps| within(steps).lower_bound())
        {
            assert!(bound <= fewest, "{input}");
            tight += usize::from(bound == fewest);
        }
    }
    // Only there would a bound that is one too high show.
    assert!(tight > 5, "{tight}");
}

#[test]
fn past_the_budget_no_branch_can_be_dropped() {
    let input = Workloads::seeded(4).table(60, 7, 3..=4);
    let limits = Limits { max_steps: 0, ..Limits::default() };
    let result =
        crate::normalize(&input.parse().unwrap(), &Options { limits, ..Options::default() })
            .unwrap();
    assert!(!result.is_minimal() && result.is_cut_short());
    let text = result.expression().to_string();
    let branches: Vec<&str> = text.split(" orElse ").collect();
    for dropped in 0..branches.len() {
        let rest = [&branches[..dropped], &branches[dropped + 1..]].concat().join(" orElse ");
        assert!(matches!(verdict(&rest, &input), Verdict::Fails(_)));
    }
}

#[test]
fn a_budget_ends_saturation_and_the_report_says_so() {
    let options = Options {
        engine: Engine::Egraph,
        limits: Limits { max_steps: 20_000, ..Limits::default() },
        ..Options::default()
    };
    let result = crate::normalize(&workloads::nested(100).parse().unwrap(), &options).unwrap();
    assert!(result.is_cut_short() && !result.is_minimal());
    assert_eq!(result.work.stages.last().unwrap().stop, Stop::Budget);
    assert_eq!(
        crate::normalize(&workloads::chain(20_000).parse().unwrap(), &options).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn factored_is_never_larger_than_the_input_or_the_minimal_form() {
    let size = |expression: Expression| expression.size();
    let mut source = Workloads::seeded(5);
    for round in 0..40 {
        let nodes = source.0.random_range(5..40);
        let input = if round == 0 { source.wide(200) } else { source.tree(nodes, 3) };
        let factored = normal(&input, Form::Factored, Engine::Auto);
        assert!(
            size(factored.expression())
                <= size(input.parse().unwrap())
                    .min(size(normal(&input, Form::Minimal, Engine::Direct).expression()))
        );
    }
    assert_eq!(
        normal_text("rd a.rd z.wt x.end orElse rd b.rd z.wt x.end", Form::Factored, Engine::Auto),
        "rd z.wt x.(rd a.end orElse rd b.end)"
    );
}

#[test]
fn depth_is_limited_only_by_size() {
    const DEPTH: usize = 100_000;
    let nested =
        |open: &str, close: &str| format!("{}end{}", open.repeat(DEPTH), close.repeat(DEPTH));
    for (input, expected) in [
        (nested("(", ")"), "end".to_owned()),
        (nested("rd a.(end orElse ", ")"), "rd a.end".to_owned()),
        (
            nested("rd a.(rd b.end orElse ", ")"),
            format!("rd a.rd b.end orElse {}", nested("rd a.", "")),
        ),
        (nested("wt a.(", " orElse end)"), nested("wt a.", "")),
    ] {
        let result = normal(&input, Form::Minimal, Engine::Auto).expression().to_string();
        assert_eq!(
            result.split(" orElse ").sorted().collect_vec(),
            expected.split(" orElse ").sorted().collect_vec()
        );
    }
    let input = workloads::left(DEPTH);
    let result = normal(&input, Form::Minimal, Engine::Auto);
    assert_proves(result.certificate(), &input, &input.replace(['(', ')'], ""));
    assert_eq!(
        Expression::from_sexp(&result.expression().to_sexp()).unwrap().to_string(),
        input.replace(['(', ')'], "")
    );
}

#[test]
fn variables_and_impossible_options_are_refused() {
    let refusal = |text: &str, options| {
        crate::normalize(&text.parse().unwrap(), &options).unwrap_err().kind()
    };
    assert_eq!(refusal("rd a.M", Options::default()), ErrorKind::Input);
    assert_eq!(
        refusal(
            "end",
            Options { form: Form::Factored, engine: Engine::Direct, ..Options::default() }
        ),
        ErrorKind::Input
    );
    assert_eq!(
        refusal(
            "rd a.wt b.end",
            Options {
                limits: Limits { max_actions: 1, ..Limits::default() },
                ..Options::default()
            }
        ),
        ErrorKind::Limit
    );
}

#[test]
fn a_certificate_of_a_shared_tree_is_checked_in_time_that_follows_its_own_size() {
    let leaf = "rd a.end".parse().unwrap();
    let huge = (0..100).fold(leaf, |half: Expression, _| half.clone().or_else(half));
    let result = crate::normalize(&huge, &Options::default()).unwrap();
    let read = check(&text_of(result.certificate()), &Limits::default()).unwrap();
    assert_eq!((read.left(), read.right().to_string()), (huge, "rd a.end".to_owned()));
    assert!(read.coq("Huge").len() < 100_000);
}
