use super::logs::oracle_difference;
use super::*;
use crate::normalize::{Shrinking, smallest_tree};
use crate::testing::{Workloads, oracle_equal, workloads};

const LOGS: Shrinking = Shrinking { equality: Equality::Logs, names_may_coincide: false };
const EFFECTS: Shrinking = Shrinking { equality: Equality::Effects, ..LOGS };

fn smallest(input: &Expression, how: Shrinking) -> Expression {
    let certificate =
        Certificate::of(smallest_tree(input.parts(), how, &Limits::default()).unwrap());
    assert_eq!((&certificate.left(), certificate.relation()), (input, how.equality.into()));
    let text = text_of(&certificate);
    assert!(!how.names_may_coincide || !(text.contains("exchange") || text.contains("swap")));
    let result = certificate.right();
    assert!(result.size() < input.size() || result == *input);
    result
}

fn smallest_text(input: &str, how: Shrinking) -> String {
    smallest(&input.parse().unwrap(), how).to_string()
}

#[test]
fn the_author_s_order_stays_where_it_costs_nothing() {
    for (input, expected) in [
        ("wt z.rd b.rd a.end orElse rd c.end", "wt z.rd b.rd a.end orElse rd c.end"),
        ("(rd b.M orElse rd a.N) orElse retry", "rd b.M orElse rd a.N"),
        (
            "wt z.rd c.rd b.end orElse rd b.wt y.rd a.wt z.M",
            "wt z.rd b.(rd c.end orElse wt y.rd a.M)",
        ),
        ("rd a.wt a.end orElse end", "rd a.wt a.end orElse end"),
        ("rd b.M orElse wt x.(rd b.M orElse N)", "rd b.M orElse wt x.N"),
    ] {
        assert_eq!(smallest_text(input, LOGS), expected);
    }
    assert_eq!(smallest_text("wt z.(rd a.wt a.end orElse end) ", EFFECTS), "wt z.end");
}

#[test]
fn branches_pass_each_other_only_if_names_stay_apart() {
    let input = "rd a.rd b.end orElse rd a.wt x.wt y.end orElse rd b.end orElse rd c.wt x.wt y.end";
    let coinciding = Shrinking { names_may_coincide: true, ..LOGS };
    let size = |how| smallest(&input.parse().unwrap(), how).size();
    assert_eq!((size(LOGS), size(coinciding)), (13, 15));
}

#[test]
fn random_trees_lose_half_their_nodes_at_once_and_mean_the_same() {
    let (mut source, mut before, mut after) = (Workloads::seeded(33), 0, 0);
    for (round, nodes) in (5..=60).cycle().take(336).enumerate() {
        let text = if round % 5 == 0 { source.table(6, 3, 1..=2) } else { source.tree(nodes, 4) };
        let input: Expression = text.parse().unwrap();
        for how in
            [LOGS, EFFECTS].map(|how| Shrinking { names_may_coincide: round % 3 == 0, ..how })
        {
            let result = smallest(&input, how);
            assert_eq!(smallest(&result, how), result);
            let bags = |text: &str| {
                let merged = text.replace("rd b.", "rd a.rd c.").replace("wt b.", "wt a.wt c.");
                if how.names_may_coincide { merged } else { text.to_owned() }
            };
            let (left, right) = (bags(&text), bags(&result.to_string()));
            if how.equality == Equality::Effects {
                assert!(oracle_equal(&left, &right), "{text}");
            } else {
                assert_eq!(oracle_difference(&left, &right), None, "{text}");
                (before, after) = (before + input.size(), after + result.size());
            }
        }
    }
    assert!(2 * after < before, "{after} of {before}");
}

#[test]
fn the_size_does_not_depend_on_the_order_that_was_written() {
    let mut source = Workloads::seeded(36);
    for (round, how) in [LOGS, EFFECTS].repeat(40).into_iter().enumerate() {
        let tree = source.guarded_tree(60, 5 + round % 12).parse().unwrap();
        let options =
            Options { engine: Engine::Direct, equality: how.equality, ..Options::default() };
        let list = crate::normalize(&tree, &options).unwrap().expression();
        assert!(smallest(&list, how).size() <= smallest(&tree, how).size(), "{tree}");
    }
}

#[test]
fn a_branch_leaves_one_group_for_a_better() {
    let input = "rd b.rd c.wt a.wt b.end orElse wt e.(rd b.end orElse rd c.wt b.rd e.wt d.end)";
    let best = "rd c.wt b.(rd b.wt a.end orElse rd e.wt d.wt e.end) orElse rd b.wt e.end";
    let [input, best] = [input, best].map(|text| text.parse::<Expression>().unwrap());
    let options = Options { form: Form::Factored, equality: Equality::Logs, ..Options::default() };
    assert_eq!(crate::normalize(&input, &options).unwrap().expression().size(), best.size());
    assert_eq!(smallest(&input, LOGS).size(), best.size());
}

#[test]
fn no_factored_form_is_smaller() {
    let mut source = Workloads::seeded(34);
    for how in [LOGS, EFFECTS].repeat(8) {
        let input = source.tree(25, 4).parse().unwrap();
        let options =
            Options { form: Form::Factored, equality: how.equality, ..Options::default() };
        let factored = crate::normalize(&input, &options).unwrap().expression();
        assert!(smallest(&input, how).size() <= factored.size(), "{input}");
    }
}

#[test]
fn large_inputs_get_the_direct_engine() {
    let wide = Workloads::seeded(35).wide(2_000).parse().unwrap();
    assert!(smallest(&wide, LOGS).size() < wide.size());
    for unchanged in [workloads::chain(50_000), workloads::left(20_000)] {
        let input = unchanged.parse().unwrap();
        assert!(smallest(&input, LOGS) == input);
    }
}
