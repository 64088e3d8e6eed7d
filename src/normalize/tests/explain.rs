use itertools::Itertools;

use super::*;
use crate::egraph::RewriteSet;
use crate::laws::{builtin, cases};
use crate::normalize::{Wanted, decide_claim};
use crate::syntax::print;
use crate::testing::{Workloads, laws, oracle_equal};

fn sound(laws: &str) -> SoundLaws {
    match laws.parse::<LawSet>().unwrap().check(Equality::Effects, &Limits::default()).unwrap() {
        Soundness::Sound(laws) => laws,
        Soundness::Unsound(law, _) => panic!("{law}"),
    }
}

fn derivation(left: &str, right: &str, laws: Option<&SoundLaws>) -> Result<Derivation, Error> {
    let sides = [left, right].map(|side| Expression::parse(side).unwrap());
    let claim = (&sides[0], Relation::Equal, &sides[1]);
    let Verdict::Holds(certificate) = judge_claim(claim, laws, true, &Limits::default())? else {
        panic!("{left} = {right}")
    };
    assert_proves(&certificate, left, right);
    certificate.derivation(&Limits::default())
}

fn explained(input: &str, engine: Engine) -> Derivation {
    normal(input, Form::Minimal, engine).certificate().derivation(&Limits::default()).unwrap()
}

fn rules_of(derivation: &Derivation) -> Vec<&str> {
    derivation.steps().iter().map(|step| &step.rule[..]).collect()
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
    assert_eq!(derivation.to_string().lines().next(), Some("  rd a.end orElse wt c.[rd b.retry]"));
}

#[test]
fn derivations_are_what_a_careful_person_would_write() {
    for (input, expected) in [
        ("wt x.(wt a.rd a.end orElse end)", &["comm", "absRw"][..]),
        ("rd a.wt x.end orElse rd a.rd b.end orElse rd c.end", &["shadow"]),
        ("wt x.(rd c.end orElse rd c.end orElse end)", &["idem", "dist", "comm"]),
    ] {
        for engine in [Engine::Auto, Engine::Egraph, Engine::Direct] {
            assert_eq!(rules_of(&explained(input, engine)), expected, "{input}");
        }
    }
}

/// What no number of uses of `rule` can change, for the rules that keep every branch.
fn invariant(rule: &str, expression: &Expression) -> Option<String> {
    let text = expression.to_string();
    let paths = |prefix: fn(&str, &str, &String) -> String| {
        expression.fold(|shape: Shape<Vec<String>>| match shape {
            Shape::Rd(name, paths) => paths.iter().map(|path| prefix("rd", name, path)).collect(),
            Shape::Wt(name, paths) => paths.iter().map(|path| prefix("wt", name, path)).collect(),
            Shape::OrElse(left, right) => [left, right].concat(),
            leaf => vec![format!("{leaf:?}")],
        })
    };
    let in_order = || paths(|kind, name, path| format!("{kind} {name}.{path}"));
    Some(match rule {
        "comm" => {
            text.split_inclusive(['(', ')']).map(|part| part.bytes().sorted().join("")).join("|")
        }
        "ass" => text.replace(['(', ')'], ""),
        "dist" => in_order().join("|"),
        "absRt1" | "absRt2l" | "absRt2r" => {
            in_order().iter().filter(|path| path.ends_with("End")).join("|")
        }
        _ => return None,
    })
}

#[test]
fn derivations_are_short_and_each_line_is_true_for_its_one_reason() {
    let (mut source, mut lengths) = (Workloads::seeded(9), Vec::new());
    let reasons = ["shadow", "refine", "exchange", "swap"];
    for round in 0..150 {
        let input = if round % 3 == 0 { source.table(5, 3, 1..=2) } else { source.tree(40, 4) };
        let derivation =
            explained(&input, if round % 5 == 0 { Engine::Direct } else { Engine::Auto });
        let results = derivation.steps().iter().map(|step| &step.result);
        let chain = std::iter::once(derivation.start()).chain(results).collect_vec();
        assert!(chain.iter().all_unique());
        assert_eq!(chain[0], &input.parse().unwrap());
        assert_eq!(
            chain[chain.len() - 1].to_string(),
            normal_text(&input, Form::Minimal, Engine::Direct)
        );
        assert!(rules_of(&derivation).windows(2).all(|pair| pair[0] != pair[1]));
        for (DerivationStep { rule, result, .. }, before) in derivation.steps().iter().zip(&chain) {
            assert!(reasons.contains(&&rule[..]) || builtin().iter().any(|law| law.name == *rule));
            assert!(oracle_equal(&before.to_string(), &result.to_string()));
            assert_eq!(invariant(rule, before), invariant(rule, result), "{derivation}");
        }
        lengths.extend((round % 3 != 0).then_some(derivation.steps().len()));
    }
    lengths.sort_unstable();
    assert!(lengths[lengths.len() / 2] <= 8, "{lengths:?}");
}

#[test]
fn a_derivation_of_a_shared_term_is_refused_whatever_the_limits() {
    let take = Expression::parse("rd a.wt b.end orElse rd c.end").unwrap();
    let double = |half: Expression, _| half.clone().or_else(half);
    let guard = |half: Expression, number| {
        half.clone().or_else(Expression::rd(&format!("x{number}"), half).unwrap())
    };
    let unlimited = Limits { max_actions: u64::MAX, max_steps: u64::MAX, ..Limits::default() };
    for shared in [(0..20).fold(take.clone(), double), (0..18).fold(take, guard)] {
        let result = crate::normalize(&shared, &Options::default()).unwrap();
        for limits in [Limits { max_actions: 1_000, ..Limits::default() }, unlimited] {
            assert_eq!(
                result.certificate().derivation(&limits).unwrap_err().kind(),
                ErrorKind::Limit
            );
        }
    }
}

#[test]
fn a_user_s_laws_are_used_alone_and_proved_in_the_certificate() {
    let rules = sound("soak: rd a.wt a.rd b.wt b.end orElse end = end\nunit: M orElse retry = M");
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
    let rules = sound(include_str!("../../../rules/paper.laws"));
    let left = "wt e.rd d.(rd c.(rd b.M orElse wt a.rd a.retry orElse rd a.N) \
        orElse (wt f.rd f.(end orElse M) orElse rd g.L))";
    let right = "rd b.rd c.rd d.wt e.M orElse rd a.rd c.rd d.wt e.N \
        orElse rd d.rd f.wt e.wt f.end orElse rd d.rd g.wt e.L";
    let found = derivation(left, right, Some(&rules)).unwrap();
    assert!(
        rules_of(&found).iter().all(|&rule| rules
            .set()
            .laws()
            .iter()
            .any(|law| law.name() == rule))
    );
}

#[test]
fn a_long_pattern_does_not_run_away_on_a_cyclic_egraph() {
    let chain = (0..14).map(|index| format!("?x{index}.")).join("");
    // The law is sound, but has too many cases to be admitted.
    let set = laws(&format!("absorb: α.retry = retry\nlong: {chain}(end orElse M) = {chain}end"));
    let wanted = Wanted { rules: Some(&RewriteSet::new(set, Equality::Effects)), readable: false };
    let reads = ('a'..='p').map(|name| format!("rd {name}.")).join("");
    let left = (reads + "retry orElse wt a.end orElse end").parse().unwrap();
    let sides = [&left, &"wt a.end".parse().unwrap()];
    let refusal = Error::from(
        decide_claim(sides.map(Expression::parts), Relation::Equal, wanted, &Limits::default())
            .err()
            .unwrap(),
    );
    assert_eq!(refusal.kind(), ErrorKind::Limit);
}

#[test]
fn a_copy_of_the_built_in_laws_reaches_the_paper_form_but_does_not_give_swap() {
    let (rules, mut source) =
        (sound(&LawSet::builtin(Equality::Effects).to_string()), Workloads::seeded(23));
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
