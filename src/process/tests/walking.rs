//! Faults that lie too deep for the limit on states, and that walks find.

use super::serial_safety::random_system;
use super::*;
use crate::api::{Definitions, Ending, ErrorKind, Evidence, Grounds, Liveness, deadlock, verify};
use crate::process::property::{Effort, Target, Walker};

/// Thirty voters, each with three states: far more than may be listed.
const VOTE: &str = r"
    proc Vote(i) = yes[i].atom(wt cast.end) + no[i].atom(wt cast.end);
    proc Votes = (par i in 0..30: Vote(i)) \ {cast};
    var done[0..30] in bool = false;
    var count in 0..=29 = 0;
    proc Marks = par i in 0..30: go[i].atom { done[i] := true };
    proc Counts = par i in 0..30: go[i].atom { count += 1 };";

fn evidence(claim: &str) -> Result<Evidence, api::Error> {
    let assertion = Definitions::parse(VOTE).unwrap().assertion(claim).unwrap().value;
    Ok(verify(&assertion, &Limits { max_states: 300, ..LIMITS })?.evidence)
}

#[test]
fn a_deep_deadlock_is_found_and_not_called_shortest() {
    for claim in ["deadlock-free Votes", "deadlock-free Marks"] {
        let [first, again] = [(); 2].map(|()| match evidence(claim).unwrap() {
            Evidence::DeadlockFree(Liveness::Deadlocks(found)) => found,
            other => panic!("{other:?}"),
        });
        assert_eq!((first.trace.len(), first.is_shortest), (30, false));
        assert!(first.to_string().contains("may not be the shortest") && first == again);
    }
}

#[test]
fn a_walk_is_cut_down_to_the_steps_that_matter() {
    let found = evidence("Marks reaches all i in 0..10: done[3 * i]").unwrap();
    let Evidence::Property(api::PropertyVerdict { grounds: Grounds::Run(run), .. }) = found else {
        panic!()
    };
    assert_eq!((run.steps.len(), run.is_shortest), (20, false));
}

/// The last thread has no step, but is not stuck.
#[test]
fn a_range_error_is_no_deadlock() {
    let error = evidence("deadlock-free Counts").unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit), "{error}");
}

#[test]
fn an_unknown_names_what_grows_and_only_if_something_does() {
    for (claim, grows) in [
        ("deadlock-free *come.stay.leave", Some("the number of threads at `leave.0`")),
        (r"(*go.'pile[1]) \ {pile[1]} always reaches pile[1] > 0", Some("`pile[1]`")),
        (
            r"deadlock-free *come.((stay.'k | k.leave) \ {k})",
            Some("the number of threads at `stay.'k`"),
        ),
        ("*a.b ~weak *a.tau.b", Some("the number of threads at `b.0`")),
        (r"deadlock-free *go.(('k | k.0) \ {k}) | Votes", None),
        ("deadlock-free *go.0 | Marks", None),
        (r"deadlock-free (*go.'unread | Votes) \ {unread}", None),
        ("Marks always reaches done[0]", None),
        ("*a.b.'c <=may *a.b.tau.'c", Some("the number of threads at `b.'c`")),
        // The explorer takes these steps at once, and drains these outputs.
        ("deadlock-free go.0 | *go.tau.0 | par i in 0..10: a[i].b[i].c[i]", None),
        ("deadlock-free *go.'out | Marks", None),
    ] {
        assert_names(&evidence(claim).map(drop).unwrap_err(), grows, claim);
    }
}

/// `error` is the limit on states, which is to be raised unless something `grows`.
fn assert_names(error: &api::Error, grows: Option<&str>, case: &str) {
    assert_eq!(error.limit(), Some(api::LimitField::MaxStates), "{case}");
    let says = grows.map_or("; raise".to_owned(), |it| format!("no end, since {it} can grow"));
    assert!(error.to_string().contains(&says), "{case}: {error}");
    assert_eq!(error.to_string().contains("raise"), grows.is_none(), "{case}");
}

#[test]
fn a_truncated_system_names_what_grows_and_only_if_something_does() {
    for (text, grows) in [
        ("*a.'b", Some("the number of threads at `'b`")),
        ("*a.b.c", Some("the number of threads at `c.0`")),
        (r"*a.(('k | k.'b) \ {k})", Some("the number of threads at `'b`")),
        ("*go.tau.0 | Votes", None),
    ] {
        let process = Process::parse(text, VOTE).unwrap();
        let system = api::explore_with(&process, false, &within(300, false)).unwrap();
        assert_names(&system.truncation().unwrap(), grows, text);
    }
}

#[test]
fn truncated_outcomes_name_what_grows_and_only_if_something_does() {
    for (text, state, grows) in [
        ("*a.('a | 'b)", "{a}", Some("`b`")),
        ("*a.('a | b.'c) | *c.'b", "{a, b}", Some("the number of threads at `b.'c`")),
        // Only so much comes in, though in an open world the threads would have no end.
        ("*a.b | *c.b", "{a^30, b^30, c^30}", None),
        // The store grows, but only until it is tested.
        ("'a | *a.atom(rd b^400.end orElse wt b.wt a.end)", "{}", None),
    ] {
        let (process, state) = (text.parse().unwrap(), state.parse().unwrap());
        let options = ProcessOptions { serial: true, ..within(300, false) };
        let found = api::outcomes(&process, &state, &options).unwrap();
        assert_names(&found.truncation.expect(text), grows, text);
    }
}

#[test]
fn walks_and_a_list_of_every_state_agree_on_deadlock() {
    let (mut source, mut verdicts) = (Workloads::seeded(28), [0, 0]);
    for round in 0..150 {
        let has_variables = round % 3 == 0;
        let [declared, one, _] = random_system(&mut source, has_variables);
        let [_, other, _] = random_system(&mut source, has_variables);
        let file = format!("{declared} proc A = x.{one}.A; proc B = y.{other}.B;");
        let system = if has_variables { "A^2 | B" } else { r"(A^2 | B) \ {a=2, b, c}" };
        // A body that ends in an output or a choice has no continuation.
        let Ok(process) = Process::parse(system, &file) else { continue };
        let options = ProcessOptions { serial: round % 3 < 2, ..within(1_000, false) };
        let is_stuck = match deadlock(&process, &options) {
            Ok(Liveness::Live { .. }) => false,
            Ok(Liveness::Deadlocks(found)) if found.is_shortest => found.ending != Ending::Looping,
            _ => continue,
        };
        let Prepared { program, roots: [root], .. } = Prepared::of(&process, &options).unwrap();
        let net = Net::new(&program, root, Explorer::Draining, &LIMITS).unwrap().unwrap();
        let walked = Walker::new(&net, Target::Dead).search(Effort::Full, &options.limits).unwrap();
        assert_eq!(walked.is_some(), is_stuck, "{file} {options:?}");
        verdicts[usize::from(is_stuck)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 8), "{verdicts:?}");
}

#[test]
fn a_run_is_replayed_among_more_threads_than_a_process_may_grow_to() {
    let file = r"proc Idle = par i in 0..21000: never.x[i];
        assert (Idle | atom(wt done.end)) \ {never, done} reaches done > 0 serial;";
    let assertion = Definitions::parse(file).unwrap().assertions().next().unwrap().unwrap();
    let Evidence::Property(verdict) = verify(&assertion, &LIMITS).unwrap().evidence else {
        panic!()
    };
    assert!(matches!(verdict.grounds, Grounds::Run(run) if run.steps.len() == 1));
}
