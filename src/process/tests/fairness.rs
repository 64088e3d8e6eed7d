//! Fair runs: the search against a naive one, on the plain rules, with an identity for each thread.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::nets::system;
use super::*;
use crate::api::{Claim, Definitions, ErrorKind, Evidence, Grounds, Modality, verify_with};
use crate::process::common::CountedProcess;
use crate::process::prepared::with_counted_names;
use crate::process::reduced::{ReducedRules, TracedLasso, trace_lasso};
use crate::process::rules::{PaperRules, Term};
use crate::process::trace::LassoHints;
use crate::term::{Condition, Name, Operator, Predicate, State};

/// The verdict on the first assertion of `file`, unless it is unknown.
fn verdict(file: &str, states: u64) -> Option<bool> {
    let assertion = Definitions::parse(file).unwrap().assertions().next().unwrap().unwrap();
    let judgement = match verify_with(&assertion, &within(states, false)) {
        Err(error) if error.kind() == ErrorKind::Limit => return None,
        judgement => judgement.unwrap_or_else(|error| panic!("{file}: {error}")),
    };
    let Evidence::Property(found) = &judgement.evidence else { panic!("{file}") };
    assert_eq!(found.holds, !matches!(&found.grounds, Grounds::Run(run) if run.cycle.is_some()));
    Some(judgement.holds)
}

/// The plain rules, with each thread under a hiding of its own whose count is its identity. A thread
/// keeps that until it moves, and a new one gets the least that is free.
struct Identified<'a> {
    rules: PaperRules<'a>,
    tag: Name,
    triggers: Vec<Name>,
}

impl Identified<'_> {
    /// The identity of a thread, if `term` is one with its hiding.
    fn identity(&self, term: &Term) -> Option<(u64, Rc<Term>)> {
        let Term::Hiding(body, hidden) = term else { return None };
        (hidden.first()?.0 == self.tag).then(|| (hidden[0].1, body.clone()))
    }

    fn threads(&self, term: &Rc<Term>) -> Vec<(u64, Rc<Term>)> {
        match &**term {
            _ if let Some(thread) = self.identity(term) => vec![thread],
            Term::Parallel(parts) => parts.iter().flat_map(|part| self.threads(part)).collect(),
            Term::Hiding(body, _) => self.threads(body),
            _ => Vec::new(),
        }
    }

    /// `term` with new identities for what has become of the threads that `moved`.
    fn renewed(&self, term: &Rc<Term>, moved: &[u64], taken: &mut Vec<u64>) -> Rc<Term> {
        match (self.identity(term), &**term) {
            (Some((id, body)), _) if moved.contains(&id) => self.renewed(&body, &[], taken),
            (Some(_), _) => term.clone(),
            (None, Term::Parallel(parts)) => {
                Term::parallel(parts.iter().map(|it| self.renewed(it, moved, taken)).collect_vec())
            }
            // Once the input of an encoding has moved, the rest of that can only pile up.
            (None, Term::Hiding(body, hidden))
                if hidden
                    .iter()
                    .all(|(name, count)| *count == 0 && self.triggers.contains(name))
                    && let Some((_, input)) =
                        self.threads(body).iter().find(|(id, _)| moved.contains(id)) =>
            {
                self.renewed(input, &[], taken)
            }
            (None, Term::Hiding(body, hidden)) => {
                Term::hiding(self.renewed(body, moved, taken), hidden.clone())
            }
            (None, _) => {
                let id = (0..).find(|id| !taken.contains(id)).unwrap();
                taken.push(id);
                // Threads with one code must not share an address.
                Term::hiding(Rc::new(Term::clone(term)), vec![(self.tag, id)])
            }
        }
    }

    /// Each step, with the threads that take it: one, or one and an output. None if the repaired
    /// (com), which the plain rules lack, may add one.
    fn steps(&mut self, term: &Rc<Term>) -> Option<Vec<(Vec<u64>, Rc<Term>)>> {
        let (threads, program) = (self.threads(term), self.rules.program);
        let is_output = |(_, thread): &&(u64, Rc<Term>)| {
            let Term::Thread(code) = **thread else { panic!() };
            matches!(program[code], Operator::Output(_))
        };
        let pairs = threads.iter().cartesian_product(threads.iter().filter(is_output));
        let pairs = pairs.filter(|(one, _)| !is_output(one)).map(|(one, other)| vec![one, other]);
        let mut steps = Vec::new();
        for movers in threads.iter().map(|thread| vec![thread]).chain(pairs) {
            let moved = movers.iter().map(|(id, _)| *id).collect_vec();
            self.rules.movers = movers.iter().map(|(_, thread)| thread.clone()).collect();
            for (step, _) in self.rules.steps(term, &State::default(), World::Open).unwrap() {
                if let (Label::Input(reads), [_, (_, output)]) = (&step.mover.1, &movers[..])
                    && reads.len() > 1
                    && reads.iter().any(|&name| **output == Term::Thread(program.output(name)))
                {
                    return None;
                }
                if (step.rules[0] == "com") == (moved.len() == 2) {
                    let mut taken = threads.iter().map(|(id, _)| *id).collect_vec();
                    taken.retain(|id| !moved.contains(id));
                    steps.push((moved.clone(), self.renewed(&step.next, &moved, &mut taken)));
                }
            }
        }
        Some(steps)
    }
}

/// The same by the definition, unless there are more than so many states.
fn naive_verdict(file: &str, most: usize) -> Option<bool> {
    let assertion = Definitions::parse(file).unwrap().assertions().next().unwrap().unwrap();
    let (process, trigger, response) = match assertion.claim() {
        Claim::Property(process, Modality::AlwaysEventually, response) => (process, None, response),
        Claim::Response(process, trigger, response) => (process, Some(trigger), response),
        _ => panic!("{file}"),
    };
    let source = trigger.into_iter().chain([response]).find_map(|it| it.0.source.clone());
    let both = Condition { predicate: Predicate::constant(true), source };
    let CountedProcess { mut program, plain: root, .. } =
        with_counted_names(process, &both, &LIMITS).unwrap();
    program.is_serial = true;
    let tag = program.terms.names.fresh("thread");
    let triggers = ["k1", "k2"].iter().filter_map(|it| program.terms.names.find(it)).collect();
    let mut plain = Identified { rules: PaperRules::new(&program, &LIMITS), tag, triggers };
    let start = plain.renewed(&plain.rules.start(root).unwrap(), &[], &mut Vec::new());
    let (mut states, mut steps) = (IndexSet::<_>::from_iter([start]), Vec::new());
    while let Some(term) = states.get_index(steps.len()).cloned() {
        let own = plain.steps(&term)?.into_iter();
        steps.push(own.map(|(moved, next)| (moved, states.insert_full(next).0)).collect_vec());
        if states.len() > most {
            return None;
        }
    }
    let is_true = |condition: &api::Condition, state: usize| {
        let (counts, names) = (states[state].outermost_counts(), &program.terms.names);
        condition.0.predicate.is_true(&|name| counts.count(names.find(name).unwrap()))
    };
    let triggers = (0..states.len()).filter(|&it| trigger.is_none_or(|own| is_true(own, it)));
    let mut waiting: IndexSet<usize> = triggers.filter(|&it| !is_true(response, it)).collect();
    let (mut graph, mut edges) = (DiGraph::<usize, ()>::new(), Vec::new());
    while let Some(&state) = waiting.get_index(graph.node_count()) {
        let from = graph.add_node(state).index() as u32;
        for &(_, to) in steps[state].iter().filter(|(_, to)| !is_true(response, *to)) {
            edges.push((from, waiting.insert_full(to).0 as u32));
        }
    }
    graph.extend_with_edges(edges);
    let is_fair = |members: Vec<usize>| {
        steps[members[0]].iter().flat_map(|(moved, _)| moved).all(|thread| {
            members.iter().any(|&state| {
                let own = steps[state].iter().filter(|(moved, _)| moved.contains(thread));
                own.clone().next().is_none() || own.into_iter().any(|(_, to)| members.contains(to))
            })
        })
    };
    let members = |nodes: &Vec<_>| nodes.iter().map(|&node| graph[node]).collect_vec();
    Some(!kosaraju_scc(&graph).iter().map(members).any(is_fair))
}

#[test]
fn every_case_of_fairness_matches() {
    let cases = rows::<2>(include_str!("../../../tests/cases/stm-fairness.tsv"));
    assert_eq!(cases.len(), 120);
    for (number, [expected, file]) in cases.into_iter().enumerate() {
        if expected == "error" {
            for claim in ["always f or", "always eventually f or", "whenever f eventually f or"] {
                let file = Definitions::parse(&file.replace("always f or", claim)).unwrap();
                let assertion = file.assertions().next().unwrap().unwrap();
                assert!(api::verify(&assertion, &LIMITS).unwrap_err().run().is_some());
            }
            continue;
        }
        assert_eq!(verdict(file, LIMITS.max_states), Some(expected == "holds"), "{file}");
        if number % 6 == 0 {
            // A hiding that can run twice keeps a process from being a net.
            let file = file.replace("proc S = ", "proc S = (*z.(k.0) \\ {k}) \\ {z} | ");
            assert_eq!(verdict(&file, LIMITS.max_states), Some(expected == "holds"), "{file}");
        }
    }
}

/// Threads that pass a few messages round, some with channels of their own.
fn passing(source: &mut Workloads) -> (String, String) {
    let mut pick = |words: &[&str]| words[source.0.random_range(0..words.len())].to_owned();
    let mut thread = |name: &str| {
        let body = pick(&[
            "X.('Y | N)",
            "X.go.('X | N)",
            "atom(rd X.wt Y.end).N",
            "atom(rd X.end).('Y | N)",
            "atom(rd X.end).tau.atom(wt X.end).N",
            "atom(rd X.wt Y.end orElse rd Y.wt X.end).N",
            "X.('X | N) + Y.('X | N)",
            "atom(rd X.wt X.end).'c",
            "X.('X | 'c)",
            "go.N + tau.'c",
            "*X.'Y",
            "(X & 'Y).N",
            "X.('Y | N) +> Y.('X | N)",
        ]);
        let body = body.replace('X', &pick(&["a", "a", "b"])).replace('Y', &pick(&["a", "b", "c"]));
        format!("proc {name} = {};", body.replace('N', name))
    };
    let file = ["P", "Q", "R"].map(&mut thread).concat();
    let others = pick(&["R", "R", "P", "R | 'a", "(P | R) \\ {b=1}", "((P | Q) \\ {a=1})^2"]);
    let hidden = pick(&["a=1, b, c", "a=1, b=1, c", "a=2, b, c"]);
    (file, format!("(P | Q | {others}) \\ {{{hidden}}}"))
}

#[test]
fn verdicts_are_those_of_a_naive_search_with_identities() {
    let (mut source, mut verdicts) = (Workloads::seeded(27), Vec::new());
    for round in 0..160 {
        let (file, text) =
            if round % 4 == 0 { system(&mut source, round / 4) } else { passing(&mut source) };
        let hidden = text.rsplit_once('{').unwrap().1;
        let names = ["a", "b", "c", "c"].into_iter().filter(|it| hidden.contains(it)).collect_vec();
        let mut condition = || {
            let name = names[source.0.random_range(0..names.len())];
            format!("{name} {}", ["= 0", ">= 1", ">= 1", "!= 1"][source.0.random_range(0..4)])
        };
        let claim =
            if round % 3 == 0 { format!("whenever {}", condition()) } else { "always".into() };
        let file = format!("{file} assert {text} {claim} eventually {} serial;", condition());
        let Some(found) = verdict(&file, 100) else { continue };
        if let Some(expected) = naive_verdict(&file, 120) {
            assert_eq!(found, expected, "{file}");
            verdicts.push(expected);
        }
    }
    let counts = verdicts.iter().counts();
    assert!(counts[&true] > 20 && counts[&false] > 20, "{counts:?}");
}

#[test]
fn no_reduction_loses_or_invents_a_fair_cycle() {
    let file = "proc Late = a.('a | Late);
                proc Slow = atom(rd a.end).tau.atom(wt a.end).Slow;
                proc Quick = atom(rd a.wt a.end).Quick;
                proc Spin = tau.Spin;
                proc Take = atom(rd a.wt done.end);";
    for (threads, claim, expected) in [
        // A transaction is blocked while a message is on its way, and an input is not.
        ("Late | Take", "done = 1", false),
        ("Late | a.'done", "done = 1", true),
        ("Quick | Take", "done = 1", true),
        // It is blocked between two steps that could have been merged.
        ("Slow | Take", "done = 1", false),
        // By (com), a message is never counted.
        ("Late", "a = 1", false),
        ("'a | atom(rd a.end).('a | Spin)", "a = 2", true),
        // A message arrives, and a silent loop starves nobody.
        ("Spin | 'done", "done = 1", true),
        ("Spin^2 | tau.tau.'done", "done = 1", true),
        // One of two threads on a point cannot move for both.
        ("Spin | (go.'done)^2", "done = 2", true),
        // Nor can one of two that differ only in their channels.
        ("((Quick | Take) \\ {a=1})^2", "done = 2", true),
        ("((Slow | Take) \\ {a=1})^2", "done >= 1", false),
        ("(Slow | Take) \\ {a=1} | (Quick | Take) \\ {a=1}", "done >= 1", true),
        // No summand is owed a turn, and a run may end.
        ("Spin + tau.'done", "done = 1", false),
        ("go.0", "done = 1", false),
    ] {
        let text = format!("({threads}) \\ {{a=1, done}}");
        let file = format!("{file} assert {text} always eventually {claim} serial;");
        assert_eq!(verdict(&file, 1_000), Some(expected), "{threads}");
        assert_eq!(naive_verdict(&file, 1_000), Some(expected), "{threads}");
    }
}

#[test]
fn a_thread_is_blocked_until_the_continuation_of_a_join_starts() {
    let file = "proc Join = (a & go).('a | Join);
                proc Writes = (a & 'a).Writes;
                proc Either = a.('a | Either) +> b.Either;";
    for (threads, expected) in [
        ("Join | a.'done", false),
        ("Join | atom(rd a.wt done.end)", false),
        ("Join^2 | tau.'done", true),
        ("Writes^2 | a.'done", true),
        ("Either | a.'done", false),
        ("Either^2 | tau.'done", true),
    ] {
        let file = format!(
            r"{file} assert ({threads}) \ {{a=1, b, done}} always eventually done = 1 serial;"
        );
        assert_eq!(verdict(&file, 1_000), Some(expected), "{threads}");
        assert_ne!(naive_verdict(&file, 300), Some(!expected), "{threads}");
    }
}

#[test]
fn a_transaction_may_take_part_of_its_reads_from_a_pending_output() {
    let claim = r"('a | atom(rd a.rd b.end)) \ {a=1, b=1} whenever b = 1 eventually a != 1 serial";
    for others in ["", "(*z.(k.0) \\ {k}) \\ {z} | "] {
        let file = format!("assert ({others}{};", &claim[1..]);
        assert_eq!(verdict(&file, 100), Some(false), "{file}");
    }
}

/// The plain rules give these no end of states.
#[test]
fn a_cycle_may_leave_behind_what_nothing_reads() {
    let file = "var turns in nat = 0; var done in bool = false;
                proc Count = atom { turns += 1 }.Count;
                proc Log = go.('log | 'out | Log);
                proc Choose = a.Choose +> 'b.Choose;
                proc Fresh = (k.Fresh) \\ {k=1};
                proc Pass = (k.Pass | 'k) \\ {k};
                proc Serve = *arrive.(x & y).0;
                proc Finish = atom { done := true };";
    for thread in ["Count", "Log \\ {log}", "Choose", "Choose^2", "Fresh", "Pass^2", "*(a & 'b).0"]
    {
        let claim = |others| format!("{file} assert {thread}{others} always eventually done;");
        assert_eq!(verdict(&claim(""), 500), Some(false), "{thread}");
        let finishing = (!thread.starts_with('*')).then_some(true);
        assert_eq!(verdict(&claim(" | Finish"), 500), finishing, "{thread}");
    }
    // Here threads pile up, so a lasso is found, and the true claim is left open.
    assert_eq!(verdict(&format!("{file} assert Serve always eventually done;"), 500), Some(false));
    assert_eq!(
        verdict(&format!("{file} assert Serve | Finish always eventually done;"), 500),
        None
    );
}

#[test]
fn the_plain_rules_refuse_a_lasso_that_is_unfair_or_does_not_close() {
    let process =
        read("proc Flip = a.b.('a | Flip);", r"(Flip | atom(rd a.rd c.end)) \ {a=1, c=1}");
    let condition = Condition { predicate: Predicate::constant(true), source: None };
    let CountedProcess { mut program, with_reader: root, plain, counted, origins } =
        with_counted_names(&process, &condition, &LIMITS).unwrap();
    program.is_serial = true;
    let (program, explorer) = (&program, Explorer::Stepwise);
    let setting = within(100, false).setting(program);
    let rules = ReducedRules::new(program, &[root], explorer, World::Open, &LIMITS).unwrap();
    let explored = TurnGraph::of_states(&setting, &rules, (root, &counted), |_| ()).unwrap();
    let there_and_back = |there: &Edge| {
        let back = explored.graph.edges(there.to).iter().find(|edge| edge.to == 0)?;
        Some([there.label, back.label])
    };
    let cycle = explored.graph.edges(0).iter().find_map(there_and_back).unwrap();
    let is_confirmed = |damage: fn(&mut LassoHints)| {
        let subject = (program, root, &origins);
        let traced = trace_lasso(subject, (&explored.turns, explorer), [&[], &cycle], &LIMITS);
        let TracedLasso { mut hints, .. } = traced.unwrap().unwrap();
        damage(&mut hints);
        hints.replay(program, plain, |_| true, &LIMITS).unwrap().is_some()
    };
    assert!(is_confirmed(|_| {}));
    assert!(!is_confirmed(|hints| _ = hints.rounds[0].blocked.pop()));
    assert!(!is_confirmed(|hints| hints.rounds[0].blocked.last_mut().unwrap().0 = 0));
    assert!(!is_confirmed(|hints| hints.rounds[0].turns.truncate(1)));
    assert!(!is_confirmed(|hints| hints.rounds[0].turns[0].thread = 1));
}
