use itertools::Itertools;

use super::fuzz::{fuzz_law, fuzz_set};
use super::*;
use crate::egraph::{Goal, RewriteSet, derive, factor, normalise, with_session};
use crate::laws::{builtin, builtin_for, counterexample};
use crate::oracle;
use crate::proof::{Equation, Proof};
use crate::syntax::{Notation, print, print_law};
use crate::term::{Action, Equality, Expr, Law, Limits, Node, Terms};
use crate::testing::{Workloads, expr, laws, rows};

const CAMPAIGN: Campaign = Campaign {
    cases: 2_000,
    seed: 0,
    shard: Shard { index: 1, count: 1 },
    equality: Equality::Effects,
};
const LIMITS: Limits = Limits::DEFAULT;

fn is_sound(law: &Law) -> bool {
    counterexample(Equality::Effects, law, &LIMITS).unwrap().is_none()
}

#[test]
fn every_built_in_law_is_sound_and_survives_the_oracle() {
    for (law, finding) in builtin().iter().zip(fuzz(builtin(), &CAMPAIGN).unwrap()) {
        assert!(is_sound(law) && finding.failure.is_none(), "{}", law.name);
        assert!(finding.cases == CAMPAIGN.cases && finding.fired > 0, "{}: {finding:?}", law.name);
    }
}

#[test]
fn after_real_saturation_every_e_node_agrees_with_its_class() {
    let (mut source, mut compared) = (Workloads::seeded(10), 0);
    for round in 0..400 {
        let equality = [Equality::Effects, Equality::Logs][round % 2];
        let (mut proof, rules) =
            (Proof::new(Terms::default(), equality), RewriteSet::builtin(equality));
        let root = expr(
            &mut proof.terms,
            &if round % 3 == 0 { source.table(5, 3, 1..=2) } else { source.tree(20, 3) },
        );
        let snapshots = with_session(&mut proof, rules, &[root], &LIMITS, |session| {
            session.is_recording = true;
            normalise(session, root, Goal::Minimal)?;
            if round < 3 {
                factor(session, Equation::refl(root))?;
            }
            Ok(session.reports.drain(..).flat_map(|stage| stage.snapshots).collect::<Vec<_>>())
        });
        for class in snapshots.unwrap().iter().flat_map(|snapshot| &snapshot.classes) {
            for &member in &class[1..] {
                let sides = [class[0], member];
                assert_eq!(oracle::difference(equality, &proof.terms, sides, 100_000), Ok(None));
                compared += 1;
            }
        }
    }
    assert!(compared > 2_000, "{compared}");
}

#[test]
fn planted_laws_are_caught_and_shrunk() {
    for (planted, most_nodes) in
        [("flip: M orElse N = N orElse M", 5), ("absRd: rd a.M orElse M = rd a.M", 4)]
    {
        let witness =
            fuzz_law(&laws(planted)[0], &CAMPAIGN, &mut || Ok(())).unwrap().failure.unwrap();
        assert!(
            witness.terms.size(witness.sides[0]) <= most_nodes,
            "{}",
            print(&witness.terms, witness.sides[0], Notation::Text)
        );

        let findings =
            fuzz_set([builtin(), &laws(planted)].concat(), &CAMPAIGN, &mut || Ok(())).unwrap();
        assert_eq!(
            findings.iter().positions(|finding| finding.failure.is_some()).collect_vec(),
            [builtin().len()]
        );
    }
}

#[test]
fn the_laws_of_logs_keep_logs_and_a_planted_abs_rw_is_caught() {
    let campaign = Campaign { equality: Equality::Logs, ..CAMPAIGN };
    let kept = builtin_for(Equality::Logs);
    assert_eq!(kept.len(), builtin().len() - 1);
    for (law, finding) in kept.iter().zip(fuzz(kept, &campaign).unwrap()) {
        assert!(finding.failure.is_none() && finding.fired > 0, "{}", law.name);
        assert!(counterexample(Equality::Logs, law, &LIMITS).unwrap().is_none());
    }
    let abs_rw = &builtin()[kept.len()];
    assert!(counterexample(Equality::Logs, abs_rw, &LIMITS).unwrap().is_some());
    assert!(fuzz_law(abs_rw, &campaign, &mut || Ok(())).unwrap().failure.is_some());
    let together = fuzz_set(builtin().to_vec(), &campaign, &mut || Ok(())).unwrap();
    let blamed = together.iter().positions(|finding| finding.failure.is_some());
    assert_eq!(blamed.collect_vec(), [kept.len()]);
}

#[test]
fn the_table_of_laws() {
    for [text, verdict] in rows(include_str!("../../tests/cases/laws.tsv")) {
        let law = &laws(&format!("row: {text}"))[0];
        assert_eq!(is_sound(law), verdict == "sound", "{text}");
        assert_eq!(
            fuzz_law(law, &CAMPAIGN, &mut || Ok(())).unwrap().failure.is_none(),
            verdict == "sound",
            "{text}"
        );
    }
}

/// `expr` changed in each single way.
fn mutants(terms: &mut Terms, expr: Expr) -> Vec<Expr> {
    let [a, b, alpha, beta] = ["a", "b", "α", "β"].map(|name| terms.names.intern(name));
    let mut nodes = Vec::new();
    match terms[expr] {
        Node::Prefix(action, body) => {
            let actions = [
                Action::Rd(a),
                Action::Wt(a),
                Action::Rd(b),
                Action::Wt(b),
                Action::Var(alpha),
                Action::Var(beta),
            ];
            nodes.extend(actions.map(|other| Node::Prefix(other, body)));
            nodes.extend(mutants(terms, body).into_iter().map(|body| Node::Prefix(action, body)));
        }
        Node::OrElse(left, right) => {
            nodes.push(Node::OrElse(right, left));
            nodes.extend(mutants(terms, left).into_iter().map(|left| Node::OrElse(left, right)));
            nodes.extend(mutants(terms, right).into_iter().map(|right| Node::OrElse(left, right)));
        }
        _ => nodes.extend(
            ["L", "M", "N"]
                .map(|variable| Node::Var(terms.names.intern(variable)))
                .into_iter()
                .chain([Node::End, Node::Retry]),
        ),
    }
    nodes.into_iter().map(|node| terms.add(node)).filter(|&mutant| mutant != expr).collect()
}

#[test]
fn fuzz_and_check_agree_on_every_mutant() {
    let mut verdicts = Vec::new();
    for law in builtin() {
        let mut law = law.clone();
        let mut sides = mutants(&mut law.terms, law.left)
            .into_iter()
            .map(|left| (left, law.right))
            .collect_vec();
        sides.extend(mutants(&mut law.terms, law.right).into_iter().map(|right| (law.left, right)));
        for (left, right) in sides {
            let mutant = Law { left, right, ..law.clone() };
            verdicts.push(is_sound(&mutant));
            assert_eq!(
                fuzz_law(&mutant, &CAMPAIGN, &mut || Ok(())).unwrap().failure.is_none(),
                is_sound(&mutant),
                "{}",
                print_law(&mutant)
            );
        }
    }
    assert!(verdicts.len() > 200 && verdicts.contains(&true) && verdicts.contains(&false));
}

#[test]
fn shards_split_one_campaign() {
    let law = &builtin()[0];
    let cases = |index, count| {
        fuzz_law(
            law,
            &Campaign { cases: 100, seed: 3, shard: Shard { index, count }, ..CAMPAIGN },
            &mut || Ok(()),
        )
        .unwrap()
        .cases
    };
    assert_eq!([cases(1, 3), cases(2, 3), cases(3, 3)], [34, 33, 33]);
}

#[test]
fn which_built_in_laws_are_redundant() {
    let is_derived =
        |&law: &usize| derivation_from_others(builtin(), law, &LIMITS).unwrap().is_some();
    let derived =
        (0..builtin().len()).filter(is_derived).map(|law| &builtin()[law].name[..]).collect_vec();
    assert_eq!(derived, ["idem", "absRt1", "absRt2r"]);
}

#[test]
fn redundancy_splits_into_cases_and_respects_conditions() {
    let by_kinds =
        laws("any: α.retry = retry\nread: rd a.retry = retry\nwrite: wt a.retry = retry");
    assert_eq!(derivation_from_others(&by_kinds, 0, &LIMITS).unwrap().unwrap().len(), 2);
    let pair = laws("all: rd a.wt b.M = wt b.rd a.M\napart: rd a.wt b.M = wt b.rd a.M if a != b");
    assert!(derivation_from_others(&pair, 0, &LIMITS).unwrap().is_none());
    assert!(derivation_from_others(&pair, 1, &LIMITS).unwrap().is_some());
}

fn derives(rules: &RewriteSet, law: &Law) -> bool {
    let mut proof = Proof::new(law.terms.clone(), Equality::Effects);
    with_session(&mut proof, rules, &[], &LIMITS, |session| derive(session, law.left, law.right))
        .unwrap()
        .is_some()
}

#[test]
fn synthesis_finds_the_built_in_laws() {
    let paper = laws(include_str!("../../rules/paper.laws"));
    for known in [&paper[..], &[]] {
        let found = synthesise(5, known, &LIMITS).unwrap();
        let reloaded = laws(&found.laws.iter().map(print_law).join("\n"));
        assert!(found.spent.is_none() && reloaded.iter().all(is_sound));
        assert!(
            reloaded
                .iter()
                .all(|law| !derives(&RewriteSet::new(known.to_vec(), Equality::Effects), law))
        );
        let rules = RewriteSet::new([known, &reloaded].concat(), Equality::Effects);
        assert!(builtin().iter().all(|law| derives(&rules, law)));
    }
}
