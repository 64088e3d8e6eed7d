//! A program that uses every public item on processes. It must go on compiling as it is: add to it,
//! and change nothing.

use std::collections::HashSet;
use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use atccs_norm::{
    Bag, Bisimulation, Compared, Comparison, Deadlock, Ending, Equivalence, Error, ErrorKind,
    LimitField, Limits, Liveness, Monitor, Observation, Operand, Outcomes, Process, ProcessOptions,
    Refinement, RemainingThread, RunStep, Strategy, StrategyRound, TransitionSystem, compare,
    deadlock, explore, explore_with, outcomes,
};

fn options() -> ProcessOptions {
    let mut options = ProcessOptions::default();
    (options.literal, options.threads, options.limits.max_states) = (false, Some(1), 20_000);
    options
}

fn compared(left: &str, comparison: Comparison, right: &str) -> Result<Compared, Error> {
    compare(&left.parse()?, comparison, &right.parse()?, &options())
}

#[test]
fn processes_are_values() -> Result<(), Error> {
    fn is_value<T: Clone + Debug + Eq + Hash + Send + Sync>() {}
    fn is_shareable<T: Clone + Debug + Send + Sync>() {}
    is_value::<(Process, ProcessOptions, Comparison, Equivalence, Compared, Bisimulation)>();
    is_value::<(Strategy, StrategyRound, Observation, Operand, Refinement)>();
    is_value::<(Liveness, Deadlock, Ending, RunStep, RemainingThread)>();
    is_shareable::<(Outcomes, TransitionSystem)>();

    let defined = |file| Process::parse("P | atom(rd a.end)", file);
    let process = defined("proc P = a.Q; proc Q = b.P;")?;
    let same = defined("proc Unused = z; proc Q = b.P; proc P = a.Q;")?;
    let other = defined("proc P = a.Q; proc Q = c.P;")?;
    assert_eq!(HashSet::from([process.clone(), same, other]).len(), 2);
    let file: String =
        process.definitions().map(|(name, body)| format!("proc {name} = {body};")).collect();
    assert_eq!(Process::parse(&process.to_string(), &file)?, process);

    let deep: Process = format!("{}0", "a.".repeat(4_000)).parse()?;
    assert_eq!(deep.to_string().parse::<Process>()?, deep);
    Ok(())
}

#[test]
fn each_side_keeps_its_own_definitions() -> Result<(), Error> {
    let [ab, ac, unrolled] =
        ["proc P = a.Q; proc Q = b.P;", "proc P = a.Q; proc Q = c.P;", "proc P = a.b.P;"]
            .map(|file| Process::parse("P", file).unwrap());
    let weak = Comparison::Equivalent(Equivalence::Weak);
    assert!(!compare(&ab, weak, &ac, &options())?.holds());
    assert!(compare(&ab, weak, &unrolled, &options())?.holds());
    // To the right side, Q is only a name.
    assert!(
        !compare(&Process::parse("Q", "proc Q = a.Q;")?, weak, &"'Q".parse()?, &options())?.holds()
    );
    Ok(())
}

#[test]
fn comparisons_have_evidence() -> Result<(), Error> {
    let all = [Equivalence::Async, Equivalence::Weak, Equivalence::May, Equivalence::Strong];
    assert_eq!(
        all.map(|it| Comparison::from(it).to_string()),
        ["~async", "~weak", "~may", "~strong"]
    );
    assert_eq!(Equivalence::default().to_string(), "async");

    let Compared::Bisimilar(relation) = compared("a.'a", all[0].into(), "0")? else { panic!() };
    assert_eq!(relation.pairs().collect::<Vec<_>>(), [["a.'a", "0"]]);
    let mut file = Vec::new();
    relation.write_to(&mut file).unwrap();
    let text = String::from_utf8(file).unwrap();
    let saved = Bisimulation::check(&text, &Limits::default())?;
    assert_eq!(saved, *relation);
    assert_eq!([saved.left().to_string(), saved.right().to_string()], ["a.'a", "0"]);
    assert_eq!((saved.comparison(), saved.is_literal()), (all[0].into(), false));
    assert_eq!((saved.classes(), saved.is_up_to_outputs()), (None, false));
    let forged = Bisimulation::check(&text.replace("~async", "~weak"), &Limits::default());
    assert_eq!(forged.unwrap_err().kind(), ErrorKind::Invalid);

    let Compared::Distinguished(Strategy { size, rounds, .. }) = compared("a", all[1].into(), "0")?
    else {
        panic!()
    };
    let StrategyRound { left, right, side, label, becomes, answers, .. } = &rounds[0];
    assert_eq!([left, right, label, becomes], ["a.0", "0", "a", "0"]);
    assert_eq!((size, *side, answers.len()), (1, Operand::Left, 0));

    let Compared::Observed(Observation { observer, success, passes, .. }) =
        compared("0", all[2].into(), "'x")?
    else {
        panic!()
    };
    assert_eq!([observer.to_string(), success, passes.to_string()], ["x.'w", "w", "right"]);
    assert_eq!((passes, passes.other()), (Operand::Right, Operand::Left));
    let vacuous = compared("a.b", Comparison::Refines, "0")?;
    assert!(matches!(vacuous, Compared::Refines(Refinement { is_vacuous: true, .. })));
    Ok(())
}

#[test]
fn one_process_can_be_judged_and_explored() -> Result<(), Error> {
    let live = deadlock(&"*a".parse()?, &options())?;
    assert!(live.holds() && matches!(live, Liveness::Live { states: 1, .. }));
    let found = deadlock(&r"(a.k.('j | k)) \ {k=1, j}".parse()?, &options())?;
    let Liveness::Deadlocks(Deadlock { trace, process, run, ending, threads, .. }) = found else {
        panic!()
    };
    assert_eq!((trace.concat(), &process[..], ending), ("a".to_owned(), "0", Ending::Stuck));
    assert!(![Ending::Finished, Ending::Looping].contains(&ending));
    let RunStep { thread, label, rule, reads, writes, .. } = &run[1];
    assert_eq!((&label[..], *rule, reads.count("k"), writes.count("j")), ("tau", None, 1, 1));
    let RemainingThread { thread: name, process, waits_for, .. } = &threads[0];
    assert_eq!((name, &process[..], waits_for), (thread, "k.0", &Some(vec![reads.clone()])));

    let Outcomes { states, truncation, .. } = outcomes(&"'a".parse()?, &Bag::new(), &options())?;
    assert_eq!((states, truncation), (vec!["{a}".parse()?], None));

    let system: TransitionSystem = explore(&Process::parse("a.b", "")?, &Limits::default())?;
    assert_eq!((system.states(), system.is_complete()), (3, true));
    assert_eq!(system.transitions().collect::<Vec<_>>(), [(0, "a", 1), (1, "b", 2)]);
    assert!(system.to_aut().starts_with("des (0, 2, 3)") && system.to_dot().starts_with("digraph"));
    let endless = explore_with(&"*a.'b".parse()?, true, &options())?;
    assert_eq!(endless.truncation().unwrap().limit(), Some(LimitField::MaxStates));
    Ok(())
}

#[test]
fn every_long_search_counts_its_states() -> Result<(), Error> {
    let endless: Process = r"(*a.'k | *k.k.b.'j | *j.c) \ {k, j}".parse()?;
    let (other, counter) = (format!("{endless} | tau.*c").parse()?, "'a | *a.('a | 'b)".parse()?);
    let searches: [&dyn Fn() -> Result<(), Error>; 5] = [
        &|| deadlock(&endless, &options()).map(drop),
        &|| explore_with(&endless, false, &options()).map(drop),
        &|| outcomes(&counter, &Bag::new(), &options()).map(drop),
        &|| compare(&endless, Comparison::Refines, &other, &options()).map(drop),
        &|| {
            compare(
                &endless,
                Equivalence::Weak.into(),
                &format!("{endless} | tau").replace("b.", "b.tau.").parse()?,
                &options(),
            )
            .map(drop)
        },
    ];
    for (number, search) in searches.into_iter().enumerate() {
        let (states, switch) = (Arc::new(AtomicU64::new(0)), Monitor::new());
        let heard = states.clone();
        let monitor = switch.clone().on_progress(move |progress| {
            if progress.unit == "states" {
                heard.store(progress.done, Ordering::Relaxed);
                switch.cancel();
            }
        });
        assert_eq!(monitor.watch(search).unwrap_err().kind(), ErrorKind::Cancelled, "{number}");
        assert!(states.load(Ordering::Relaxed) > 0);
    }
    Ok(())
}

#[test]
fn properties() -> Result<(), Box<dyn std::error::Error>> {
    use atccs_norm::{
        Claim, Condition, CountedRun, CountedStep, Definitions, Evidence, Grounds, Invariant,
        Modality, PropertyVerdict, SafetyProof, check_property, verify,
    };
    fn is_value<T: Clone + Debug + Eq + Hash + Send + Sync>() {}
    is_value::<(Condition, Modality, PropertyVerdict, Grounds, CountedRun, CountedStep)>();
    is_value::<(SafetyProof, Invariant)>();

    let (bank, mut options): (Process, _) = (r"atom(rd a.wt b.end) \ {a=1, b}".parse()?, options());
    let total: Condition = "b + a = 1".parse()?;
    assert_eq!((total.to_string(), total.names().count()), ("a + b = 1".to_owned(), 2));
    let PropertyVerdict { holds: false, grounds: Grounds::Run(run), .. } =
        check_property(&bank, Modality::Always, &total, &options)?
    else {
        panic!()
    };
    let CountedRun { start, steps, threads, is_shortest, .. } = &run;
    let CountedStep { step, pending, state, .. } = &steps[0];
    assert!(total.is_true(start) && !total.is_true(state) && state == run.state());
    assert!(*is_shortest && threads.is_empty() && pending.count("b") == 1);
    assert_eq!(
        [step.to_string(), steps[0].to_string()],
        ["tau: takes a", "tau: takes a, will send b"]
    );
    assert!(run.to_dot().starts_with("digraph"));

    options.serial = true;
    let verdict = check_property(&bank, Modality::AlwaysReaches, &total, &options)?;
    assert!(verdict.holds && matches!(verdict.grounds, Grounds::Explored { states: 2, .. }));
    let kind = |error: Error| error.kind();
    let stray = check_property(&bank, Modality::Reaches, &"c = 1".parse()?, &options);
    assert_eq!(stray.map_err(kind), Err(ErrorKind::Input));
    assert_eq!(
        compare(&bank, Comparison::Refines, &bank, &options).map_err(kind),
        Err(ErrorKind::Input)
    );

    let claim =
        Definitions::default().assertion(&format!("not {bank} reaches b > 1 serial"))?.value;
    let Claim::Property(process, modality, condition) = claim.claim() else { panic!() };
    let Evidence::Property(verdict) = verify(&claim, &options.limits)?.evidence else { panic!() };
    let (Grounds::Proof(found), mut file) = (verdict.grounds, Vec::new()) else { panic!() };
    found.write_to(&mut file)?;
    let proof = SafetyProof::check(str::from_utf8(&file)?, &options.limits)?;
    assert_eq!(
        (proof.process(), proof.modality(), proof.condition()),
        (process, *modality, condition)
    );
    let [invariant @ Invariant { terms, bound: 1, .. }] = proof.invariants() else { panic!() };
    assert_eq!(
        (invariant.to_string(), terms.len(), proof.markings()),
        ("a + b <= 1".to_owned(), 2, 0)
    );
    assert!(claim.is_serial() && modality.to_string() == "reaches");
    assert_eq!(
        SafetyProof::check(include_str!("../formats/v1.safe"), &options.limits)?.markings(),
        1
    );
    Ok(())
}

#[test]
fn a_process_gives_its_text_with_its_definitions() -> Result<(), atccs_norm::Error> {
    let teller = Process::parse("Teller(0)", "proc Teller(i) = ask[i].Teller(i);")?;
    let (text, definitions): (String, String) = teller.to_text(&Limits::default())?;
    assert_eq!(Process::parse(&text, &definitions)?.definitions().count(), 1);
    Ok(())
}

#[test]
fn verdicts_and_their_evidence_display() -> Result<(), Error> {
    use atccs_norm::{Grounds, Modality, check_property};
    let moving = r"atom(rd c[0].wt b.end) \ {c[0]=1, b}".parse()?;
    let verdict = check_property(&moving, Modality::Reaches, &"b = 1".parse()?, &options())?;
    let Grounds::Run(run) = &verdict.grounds else { panic!("{verdict}") };
    assert!(run.to_string().starts_with("A shortest run from {c[0]}:\n"), "{run}");
    assert!(verdict.to_string().starts_with("holds: the condition is true after"), "{verdict}");
    assert!(verdict.to_string().ends_with(&format!("in {{b}}\n  {run}")), "{verdict}");

    let liveness = deadlock(&"a".parse()?, &options())?;
    let Liveness::Deadlocks(found) = &liveness else { panic!("{liveness}") };
    assert!(found.to_string().starts_with("it can deadlock after a\n  The run:\n"), "{found}");
    assert_eq!(liveness.to_string(), format!("fails: {found}"));

    for equivalence in [Equivalence::Weak, Equivalence::May] {
        let compared = compare(&"'a".parse()?, equivalence.into(), &"0".parse()?, &options())?;
        let reason = match &compared {
            Compared::Distinguished(strategy) => strategy.to_string(),
            Compared::Observed(observation) => observation.to_string(),
            other => panic!("{other}"),
        };
        assert!(reason.contains("cannot") && compared.to_string() == format!("fails: {reason}"));
    }
    Ok(())
}
