use itertools::Itertools;

use super::*;
use crate::Relation;
use crate::egraph::RewriteSet;
use crate::laws::{builtin, cases};
use crate::proof::{Chain, one_step};
use crate::syntax::{Notation, print, print_marked};
use crate::testing::{Workloads, laws, oracle_equal};

fn derivation(left: &str, right: &str, rules: Option<&RewriteSet>) -> Result<Chain, Error> {
    let sides = [left, right].map(|side| Expression::parse(side).unwrap());
    let wanted = Wanted { rules, readable: true };
    let Verdict::Holds(certificate) =
        answer([sides[0].parts(), sides[1].parts()], Relation::Equal, wanted, &Limits::default())?
    else {
        panic!("{left} = {right}")
    };
    assert_proves(&certificate, left, right);
    certificate.derivation(rules, &Limits::default())
}

fn rules_of(derivation: &Chain) -> Vec<&str> {
    derivation.lines.iter().map(|line| &line.rule[..]).collect()
}

#[test]
fn an_instance_of_one_law_takes_one_step() {
    for law in builtin() {
        let case = cases(law).next().unwrap();
        let [left, right] = case
            .sides
            .map(|side| format!("rd z.({}) orElse Z", print(&case.terms, side, Notation::Text)));
        assert_eq!(rules_of(&derivation(&left, &right, None).unwrap()), [&law.name]);
        assert_eq!(rules_of(&derivation(&right, &left, None).unwrap()), [&law.name]);
    }
    let swap = derivation(
        "rd a.rd b.end orElse rd a.M orElse rd b.N",
        "rd a.rd b.end orElse rd b.N orElse rd a.M",
        None,
    )
    .unwrap();
    assert_eq!(rules_of(&swap), ["swap"]);
}

#[test]
fn the_rewritten_part_is_marked() {
    let derivation =
        derivation("rd a.end orElse wt c.rd b.retry", "rd a.end orElse wt c.retry", None).unwrap();
    let marked = print_marked(
        &derivation.terms,
        derivation.start,
        Notation::Text,
        Some(&derivation.lines[0].mark),
    );
    assert_eq!(marked, "rd a.end orElse wt c.[rd b.retry]");
}

#[test]
fn derivations_are_true_line_by_line_and_have_no_detours() {
    let mut source = Workloads::seeded(9);
    for round in 0..150 {
        let input = if round % 3 == 0 { source.table(5, 3, 1..=2) } else { source.tree(18, 3) };
        let result = normal(
            &input,
            Form::Minimal,
            if round % 5 == 0 { Engine::Direct } else { Engine::Auto },
        );
        let derivation = result.certificate().derivation(None, &Limits::default()).unwrap();
        let chain =
            (0..=derivation.lines.len()).map(|index| derivation.before(index)).collect_vec();
        let show = |expr| print(&derivation.terms, expr, Notation::Text);
        assert!(chain.iter().all_unique());
        assert_eq!(show(chain[chain.len() - 1]), result.expression().to_string());
        assert!(
            !rules_of(&derivation).windows(2).any(|pair| pair == ["comm"; 2] || pair == ["ass"; 2])
        );
        for (line, &before) in derivation.lines.iter().zip(&chain) {
            assert!(!line.rule.is_empty() && oracle_equal(&show(before), &show(line.expr)));
            if let Some(law) = builtin().iter().find(|law| {
                law.name == line.rule && !["comm", "ass", "dist"].contains(&&law.name[..])
            }) {
                assert!(
                    one_step(
                        &derivation.terms,
                        before,
                        line.expr,
                        std::slice::from_ref(law),
                        false
                    )
                    .is_some(),
                    "{input}"
                );
            }
        }
    }
}

#[test]
fn a_user_s_laws_are_used_alone_and_proved_in_the_certificate() {
    let rules = RewriteSet::new(laws(
        "soak: rd a.wt a.rd b.wt b.end orElse end = end\nunit: M orElse retry = M",
    ));
    let found =
        derivation("(rd c.wt c.rd d.wt d.end orElse retry) orElse end", "end", Some(&rules))
            .unwrap();
    assert_eq!(rules_of(&found), ["unit", "soak"]);
    assert_eq!(
        derivation("end orElse end", "end", Some(&rules)).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn the_paper_s_laws_derive_large_claims_that_need_only_them() {
    let rules = RewriteSet::new(laws(include_str!("../../../../rules/paper.laws")));
    let left = "wt e.rd d.(rd c.(rd b.M orElse wt a.rd a.retry orElse rd a.N) orElse (wt f.rd f.(end orElse M) orElse rd g.L))";
    let right = "rd b.rd c.rd d.wt e.M orElse rd a.rd c.rd d.wt e.N orElse rd d.rd f.wt e.wt f.end orElse rd d.rd g.wt e.L";
    let found = derivation(left, right, Some(&rules)).unwrap();
    assert!(rules_of(&found).iter().all(|&rule| rules.laws.iter().any(|law| law.name == rule)));
}

#[test]
fn a_long_pattern_does_not_run_away_on_a_cyclic_egraph() {
    let chain = (0..14).map(|index| format!("?x{index}.")).join("");
    let rules = RewriteSet::new(laws(&format!(
        "absorb: α.retry = retry\nlong: {chain}(end orElse M) = {chain}end"
    )));
    let left =
        ('a'..='p').map(|name| format!("rd {name}.")).join("") + "retry orElse wt a.end orElse end";
    assert_eq!(derivation(&left, "wt a.end", Some(&rules)).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_copy_of_the_built_in_laws_reaches_the_paper_form_but_does_not_give_swap() {
    let (rules, mut source) = (RewriteSet::new(builtin().to_vec()), Workloads::seeded(23));
    for input in (0..20).map(|_| source.tree(25, 4)) {
        derivation(&input, &normal_text(&input, Form::Paper, Engine::Direct), Some(&rules))
            .unwrap();
    }
    let swapped = derivation(
        "rd a.rd b.end orElse rd a.M orElse rd b.N",
        "rd a.rd b.end orElse rd b.N orElse rd a.M",
        Some(&rules),
    );
    assert_eq!(swapped.unwrap_err().kind(), ErrorKind::Limit);
}
