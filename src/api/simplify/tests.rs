use rand::RngExt;

use super::*;
use crate::api::{
    Bag, Expression, Limits, Process, ProcessOptions, Relation, Verdict, outcomes, prove,
};
use crate::testing::Workloads;

fn simplified(text: &str) -> Simplified {
    let run =
        |text: &str| simplify(text, &Definitions::default(), &SimplifyOptions::default()).unwrap();
    let once = run(text);
    assert!(run(&once.text()).changes().is_empty(), "a second run changes {text}");
    once
}

fn body(definition: &str, others: &str) -> String {
    let text = simplified(&format!("expr {definition};\n{others}")).text().into_owned();
    text[text.find(" = ").unwrap() + 3..text.find(';').unwrap()].to_owned()
}

#[test]
fn only_transactions_change() {
    let file = "assert atom(end orElse end) ~weak 0; # kept
        expr  A =  READ(a).( end ⊔ retry ) ;
        expr Least = wt b . rd a.end;
        proc P = x.atom( (rd a.wt a.end orElse end) orElse end ).(P | atom(rd a.retry));";
    let expected = file
        .replace("READ(a).( end ⊔ retry )", "rd a.end")
        .replace("(rd a.wt a.end orElse end) orElse end", "rd a.wt a.end orElse end")
        .replace("rd a.retry", "retry");
    let result = simplified(file);
    assert_eq!(result.text(), expected);
    let lines: Vec<usize> = result.changes().iter().map(|change| change.position().0).collect();
    assert_eq!(lines, [2, 4, 4]);
    let mut certificates = result.changes().iter().flat_map(Change::certificates);
    assert!(certificates.all(|certificate| certificate.relation() == Relation::SameLogs));
}

#[test]
fn comments_stay_on_their_lines() {
    let file = "expr A = rd a.end # first\n  orElse retry // second\n\n  orElse rd b.end; # last";
    assert_eq!(
        simplified(file).text(),
        "expr A = # first\n  // second\n  rd a.end orElse rd b.end; # last"
    );
}

#[test]
fn a_name_stays_unless_unfolding_it_makes_the_text_smaller() {
    let others = "expr Take = rd a.end orElse rd b.end orElse retry; expr Never = rd a.retry;";
    assert_eq!(body("X = wt x.Take orElse retry", others), "wt x.Take");
    assert_eq!(body("X = Take orElse rd a.rd c.end", others), "Take");
    assert_eq!(body("X = wt x.Never orElse rd c.end", others), "rd c.end");
    assert!(!body("X(a) = rd b.end orElse rd a.Never orElse Take", others).contains("rd a.end"));
}

#[test]
fn parameters_are_kept_and_no_step_assumes_their_values() {
    for (definition, expected) in [
        ("X(K) = rd a.K orElse rd a.rd b.K", "rd a.K"),
        ("X(i) = rd c[i].wt x.end orElse rd c[i].wt y.rd c[i + 1].end", "rd c[i].wt x.end"),
        ("X(n) = rd a^n.(end orElse rd b.end)", "rd a^n.end"),
        ("X = rd a^2.wt c[1].end orElse rd a^3.end", "rd a^2.wt c[1].end"),
        ("X = orElse i in 0..N: (rd c[i].end orElse retry)", "orElse i in 0..N: (rd c[i].end)"),
        (
            "X(n) = retry orElse if n = 0 then end orElse end else wt a.retry",
            "if n = 0 then end else retry",
        ),
    ] {
        assert_eq!(body(definition, "const N = 2;"), expected);
    }
    for kept in ["rd a^N.end orElse rd a^3.wt x.end", "Some orElse rd c[1].wt x.end"] {
        assert_eq!(
            body(&format!("X = {kept}"), "const N = 2; expr Some = orElse i in 0..N: rd c[i].end;"),
            kept
        );
    }
}

#[test]
fn what_needs_names_to_differ_is_left_alone_with_a_note() {
    // The last two branches can share their prefixes once the one between has changed places.
    let table = "rd p.rd q.end orElse rd p.wt x.wt y.rd r.end orElse rd q.end \
                 orElse rd p.wt x.wt y.wt z.end";
    assert_eq!(simplified(&format!("expr X = {table};")).changes().len(), 1);
    let open = simplified(&format!("expr X(p, q) = {table};"));
    assert!(open.notes()[0].message().contains("the same channel"), "{}", open.text());
}

#[test]
fn dead_branches_and_endangered_assertions_are_pointed_at() {
    let file = "expr Take = rd a.end;
        expr X = rd b.(Take
            orElse rd c.end
            orElse wt x.rd a.end)
          orElse rd c.rd b.end orElse rd d.retry orElse retry;
        proc P = atom(wt a.(retry orElse retry));
        assert P ~weak 0; assert atom(Take) ~strong 0;
        assert not a.P ~strong 0;";
    let result = simplified(file);
    let said: Vec<_> =
        result.warnings().iter().map(|warning| (warning.position().0, warning.message())).collect();
    assert_eq!(
        said,
        [
            (4, "this branch can never fire: the one on line 2 fires first"),
            (5, "this branch can never fire: the one on line 3 fires first"),
            (5, "this branch can never fire: it always retries"),
            (6, "this transaction can never commit"),
            (8, "the verdict of this assertion may change, since `P` does"),
        ]
    );
}

#[test]
fn random_trees_lose_over_half_of_their_nodes() {
    let mut source = Workloads::seeded(32);
    let trees: Vec<String> = (5..=60).cycle().take(280).map(|size| source.tree(size, 6)).collect();
    let file: String = trees
        .iter()
        .enumerate()
        .map(|(number, tree)| format!("expr T{number} = {tree};\n"))
        .collect();
    let nodes = |text: &str| -> u64 {
        let size = |line: &str| {
            line[line.find('=').unwrap() + 1..line.len() - 1].parse::<Expression>().unwrap().size()
        };
        text.lines().map(size).sum()
    };
    let (before, after) = (nodes(&file), nodes(&simplified(&file).text()));
    assert!(2 * after <= before, "{after} of {before} are left");
}

#[test]
fn random_programs_keep_their_outcomes_under_the_literal_rules() {
    let (mut source, mut changed) = (Workloads::seeded(33), 0);
    let options = ProcessOptions {
        serial: false,
        literal: true,
        threads: Some(1),
        limits: Limits { max_states: 20_000, ..Limits::DEFAULT },
    };
    for round in 0..150 {
        let (shared, own) = (source.tree(4, 2), source.tree_with(6, 2, &["Shared"]));
        let file = format!(
            "expr Shared = {shared};
             proc P = atom({own}) | atom(rd a.wt x.end orElse wt y.end orElse Shared);"
        );
        let state: Bag = ["{a}", "{a, b}", "{a^2}", "{b}"][round % 4].parse().unwrap();
        let found =
            |file: &str| outcomes(&Process::parse("P", file).unwrap(), &state, &options).unwrap();
        let result = simplified(&file);
        let (before, after) = (found(&file), found(&result.text()));
        if before.truncation.is_none() && after.truncation.is_none() {
            assert_eq!(before, after, "{file}");
            changed += usize::from(result.changes().len() > 1);
        }
    }
    assert!(changed > 50, "{changed}");
}

#[test]
fn random_definitions_keep_their_logs_for_all_arguments() {
    let (mut source, mut changed) = (Workloads::seeded(34), 0);
    for round in 0..120 {
        let nodes = source.0.random_range(6..20);
        let tree = if round % 2 == 0 {
            source.tree_with(nodes, 3, &["K"])
        } else {
            source.table(5, 3, 1..=2)
        };
        let file = format!("expr X(a, b, n, K) = {};", tree.replace(" c.", " a^n."));
        let result = simplified(&file);
        changed += result.changes().len();
        for call in ["X(p, p, 0, M)", "X(p, p, 2, M)", "X(p, x, 1, M)", "X(p, q, 3, M)"] {
            let [before, after] = [&file[..], &result.text()]
                .map(|file| Definitions::parse(file).unwrap().expression(call).unwrap().value);
            let verdict = prove(&before, Relation::SameLogs, &after, &Limits::DEFAULT).unwrap();
            assert!(matches!(verdict, Verdict::Holds(_)), "{call} of {file}");
        }
    }
    assert!(changed > 60, "{changed}");
}

#[test]
fn the_papers_own_async_is_endangered_too() {
    let file = "proc P = atom(retry orElse wt x.end);
        assert P ~async d.('d | c.('c | b.('b | a.('a | 'x)))) literal;
        assert P ~async 'x; assert P ~weak 'x literal;";
    let result = simplified(file);
    let lines: Vec<_> = result.warnings().iter().map(|warning| warning.position().0).collect();
    assert_eq!(lines, [2]);
}
