//! The net against the interpreter of reduced states.

use itertools::Itertools;

use super::*;
use crate::process::property::{Target, Walker};
use crate::term::Proc;

/// A few threads that may loop, under one hiding.
pub fn system(source: &mut Workloads, round: usize) -> (String, String) {
    let mut looping = |name: &str| {
        let body =
            process(source, 1 + round % 3).replace("0", name).replace(&format!("={name}"), "=0");
        let guard = ["a", "b", "d", "tau", "atom(rd a.rd c.wt b.end orElse rd b.end)"]
            [source.0.random_range(0..5)];
        format!("proc {name} = {guard}.{body};")
    };
    let file = [looping("P"), looping("Q")].concat();
    let others = ["0", "P", "*c.'a", "d.'b", "a.b.e", "tau.tau.'c"][round % 6];
    let hidden = ["a=1, b, c=1", "a=2, b=1", "b, c=3", "a, b=1, c"][round / 6 % 4];
    (file, format!("(P | Q | {others} | {}) \\ {{{hidden}}}", process(source, 2)))
}

/// Each step, with its states as text. Saved bisimulations depend on their order.
fn in_words(explored: &Explored) -> Vec<(String, Label, String)> {
    let Explored { graph, enumerator, .. } = explored;
    let texts = graph.states().map(|state| enumerator.show(state)).collect_vec();
    let step = |(from, edge): (StateId, Edge)| {
        (
            texts[from as usize].clone(),
            graph.labels[edge.label as usize].clone(),
            texts[edge.to as usize].clone(),
        )
    };
    graph.steps().map(step).collect()
}

#[test]
fn a_net_has_the_states_and_the_steps_of_the_interpreter() {
    let (mut source, mut compared) = (Workloads::seeded(24), 0);
    for round in 0..900 {
        let (file, text) = system(&mut source, round);
        let prepared = prepare(&file, [&text]);
        let (setting, [root]) = (setting(&prepared, 300), prepared.roots);
        compared += usize::from(is_as_interpreted(&setting, root, &format!("{file} {text}")));
    }
    assert!(compared > 200, "{compared}");
}

/// False if `root` has no net that is used for its states in order, or has too many.
fn is_as_interpreted(setting: &Setting, root: Proc, text: &str) -> bool {
    let net = setting.net(root).unwrap().filter(|net| net.keeps_the_order_of_states());
    let enumerator = Some(setting.enumerator(root, net).unwrap()).filter(|it| it.is_quick());
    let net = enumerator.map(|enumerator| Explored::new(enumerator).unwrap());
    let Some(net) = net.filter(|net| net.extent.truncated.is_none()) else { return false };
    let interpreted = Explored::new(setting.interpreted(root).unwrap()).unwrap();
    assert_eq!(interpreted.extent.states, net.extent.states, "{text}");
    assert_eq!(in_words(&net), in_words(&interpreted), "{text}");
    true
}

/// Two threads that loop through joins and preemptive choices. Some have copies.
fn joining(source: &mut Workloads, round: usize) -> (String, String) {
    let mut pick = |items: &[&'static str]| items[source.0.random_range(0..items.len())];
    let mut looping = |name: &str| {
        let mut summand = || {
            let join = pick(&["a", "(a & b)", "(b & 'a)", "(c & x)", "'c", "(a & 'b)", "y", "b"]);
            let then = pick(&["@", "('a | @)", "x.('b | @)", "0", "z.@", "('a | 'b | @)", "'w"]);
            format!("{join}.{}", then.replace('@', name))
        };
        format!("proc {name} = {} +> {};", summand(), summand())
    };
    let file = looping("P") + &looping("Q") + "proc J = (a & b).x.('a | 'b | J);";
    let threads = ["P | Q", "P | J", "P | Q | J", "P^2 | Q", "J^2 | x.(P | Q)"][round % 5];
    (file, format!(r"({threads}) \ {{a=1, b=1, c={}}}", round % 3))
}

#[test]
fn encodings_in_a_loop_are_a_net_with_the_steps_of_the_interpreter() {
    let (mut source, mut counts) = (Workloads::seeded(26), [0, 0]);
    for round in 0..200 {
        let (file, text) = joining(&mut source, round);
        let (mut prepared, about) = (prepare(&file, [&text]), format!("{file} {text}"));
        prepared.program.is_serial = round % 2 == 0;
        let (setting, [root]) = (setting(&prepared, 120), prepared.roots);
        counts[0] += usize::from(is_as_interpreted(&setting, root, &about));

        // In whatever order its states come, it is weakly bisimilar, and its runs are real.
        let net =
            Explored::new(setting.enumerator(root, setting.net(root).unwrap()).unwrap()).unwrap();
        assert!(net.enumerator.is_quick(), "{about}");
        let interpreted = Explored::new(setting.interpreted(root).unwrap()).unwrap();
        if net.extent.truncated.is_none() && interpreted.extent.truncated.is_none() {
            let Joined { graph, root, .. } = Joined::new([net, interpreted]);
            let classes = branching_classes(&graph, true, &LIMITS).unwrap();
            assert_eq!(classes[root[0] as usize], classes[root[1] as usize], "{about}");
            counts[1] += 1;
        }
        let net = Setting { explorer: Explorer::Draining, ..setting }.net(root).unwrap().unwrap();
        let (walk, _) = Walker::new(&net, Target::Dead).walk(8).unwrap();
        let trace = net.trace(&walk, &prepared.origins).unwrap();
        let replayed = trace.replay(&prepared.program, root, |_| true, &LIMITS).unwrap();
        assert!(replayed.is_some(), "{about}");
    }
    assert!(counts[0] > 20 && counts[1] > counts[0] + 10, "{counts:?}");
}

#[test]
fn draining_keeps_the_verdict_on_deadlock() {
    let (mut source, mut verdicts) = (Workloads::seeded(25), [0, 0]);
    for round in 0..400 {
        let (file, text) = system(&mut source, round);
        let prepared = prepare(&file, [&text]);
        let setting = setting(&prepared, 60);
        let Explored { graph, extent, .. } =
            Explored::new(setting.interpreted(prepared.roots[0]).unwrap()).unwrap();
        let mut is_live = vec![false; extent.states];
        is_live[graph.len()..].fill(true);
        for (_, (from, edge)) in graph.states().cartesian_product(graph.steps()) {
            is_live[from as usize] |= edge.label != TAU || is_live[edge.to as usize];
        }
        let can_deadlock = is_live.contains(&false);
        let found = api::deadlock(&read(&file, &text), &within(100, false));
        if let Some(found) = found.ok().filter(|_| can_deadlock || extent.truncated.is_none()) {
            assert_eq!(found.holds(), !can_deadlock, "{file} {text}");
            verdicts[usize::from(can_deadlock)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 3), "{verdicts:?}");
}

#[test]
fn threads_change_nothing() {
    let counters = r"(*a.'x | *b.'y | *c.'z | *x.x.d | *y.y.y.e | *z.z.f) \ {x, y, z}";
    for (file, text) in [(&workloads::philosophers(15)[..], "Table"), ("", counters)] {
        let prepared = prepare(file, [text]);
        let [one, many] = [1, 3].map(|threads| {
            let setting = Setting { threads: Some(threads), ..setting(&prepared, 60_000) };
            let Explored { graph, extent, enumerator } =
                setting.explore(prepared.roots[0]).unwrap();
            assert!(enumerator.is_quick() && extent.states > 30_000);
            (
                graph.steps().collect_vec(),
                extent.states,
                enumerator.show(extent.states as StateId - 1),
            )
        });
        assert!(one == many, "{text}");
    }
}

#[test]
fn counts_outgrow_their_fields() {
    let text = r"(*room.up.'full | *full.down.'room) \ {room=300, full}";
    let prepared = prepare("", [text]);
    let (setting, [root]) = (setting(&prepared, 1_000), prepared.roots);
    let interpreted = Explored::new(setting.interpreted(root).unwrap()).unwrap();
    let net = setting.explore(root).unwrap();
    assert!(net.enumerator.is_quick());
    assert_eq!(net.graph.steps().collect_vec(), interpreted.graph.steps().collect_vec());
    assert_eq!(net.enumerator.show(500), interpreted.enumerator.show(500));
}

#[test]
fn a_hiding_that_may_run_twice_has_no_net() {
    let has_net = |file, text| {
        let prepared = prepare(file, [text]);
        Net::new(&prepared.program, prepared.roots[0], Explorer::Reduced, &LIMITS)
            .unwrap()
            .is_some()
    };
    let once = r"proc Once = go.('k | k.done) \ {k}; proc Again = a.(Once | Again);";
    assert!(has_net(once, "Once") && has_net(once, "a.b.Once"));
    assert!(!has_net(once, "Once | Once") && !has_net(once, "Again") && !has_net(once, "*a.Once"));
}

#[test]
fn many_counts_outgrow_their_fields_together() {
    let file = "proc Move(i) = atom(rd c[i].wt c[i + 1].end).step[i].Move(i);";
    let prepared = prepare(file, [r"(par i in 0..150: Move(i)) \ {c[0]=1, c[1]=1, c[2..151]}"]);
    let (setting, [root]) = (setting(&prepared, 1_500), prepared.roots);
    let interpreted = Explored::new(setting.interpreted(root).unwrap()).unwrap();
    let net = setting.explore(root).unwrap();
    assert!(net.enumerator.is_quick());
    assert_eq!(net.graph.steps().collect_vec(), interpreted.graph.steps().collect_vec());
    assert_eq!(net.enumerator.show(1_400), interpreted.enumerator.show(1_400));
}
