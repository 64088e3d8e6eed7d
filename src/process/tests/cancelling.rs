//! A cancellation is noticed in every long stretch of work.

use std::sync::mpsc;

use super::*;
use crate::api::{ErrorKind, Monitor};

#[test]
fn a_cancellation_ends_the_wait_before_the_job_is_over() {
    let (monitor, (release, released)) = (Monitor::new(), mpsc::channel::<()>());
    assert_eq!(monitor.during(|| wait_for(true, || 7)), Ok(7));
    let switch = monitor.clone();
    let job = move || {
        switch.cancel();
        released.recv()
    };
    assert_eq!(monitor.during(|| wait_for(true, job)), Err(Limit::CANCELLED));
    assert_eq!(release.send(()), Ok(()), "the job was still at work");
}

/// Step after step outgrows a field, and each time the net is compiled again.
#[test]
fn a_wide_net_is_stopped_while_its_fields_grow() {
    let file = r"proc Move(i) = atom(rd c[i].wt c[(i + 1) % 60].end).step[i].Move(i);
        proc Ring = (par i in 0..60: Move(i)) \ {c[0..60]=1};";
    let (switch, (sender, reports)) = (Monitor::new(), mpsc::channel());
    let monitor = switch.clone().on_progress(move |progress| {
        if progress.unit == "states" {
            sender.send(progress.done).unwrap();
            switch.cancel();
        }
    });
    let ring = read(file, "Ring");
    let explored = monitor.during(|| api::explore_with(&ring, false, &within(2_500, false)));
    assert_eq!(explored.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(reports.try_iter().collect::<Vec<_>>(), [0]);
}

#[test]
fn the_passes_over_a_whole_system_are_stopped() {
    let prepared = prepare(&workloads::philosophers(8), ["Table"]);
    let Explored { graph, .. } = setting(&prepared, 10_000).explore(prepared.roots[0]).unwrap();
    let (classes, monitor) = (graph.states().collect::<Vec<_>>(), Monitor::new());
    monitor.cancel();
    monitor.during(|| {
        assert_eq!(graph.reversed().err(), Some(Limit::CANCELLED));
        assert_eq!(graph.quotient(&classes, true).err(), Some(Limit::CANCELLED));
        assert_eq!(graph.components(|_, _| true).err(), Some(Limit::CANCELLED));
    });
}

#[test]
fn only_a_limit_lets_another_search_be_tried() {
    let (limit, bug) = (Limit::fixed("the size", 1), Stop::Internal("a run failed its replay"));
    assert_eq!(within_limits(Err::<(), _>(limit.clone())), Ok(Err(limit)));
    assert_eq!(within_limits(Err::<(), _>(Limit::CANCELLED)), Err(Stop::Cancelled));
    assert_eq!(within_limits(Err::<(), _>(bug.clone())), Err(bug));
}

/// The verdict is known by then, and the backward search is only tried for the sake of its proof.
#[test]
fn a_search_that_may_be_given_up_passes_a_cancellation_on() {
    let switch = Monitor::new();
    let monitor = switch.clone().on_progress(move |progress| {
        if progress.unit == "markings" {
            switch.cancel();
        }
    });
    let locked = r"proc Copy = atom(rd key.wt key^2.wt open.end).Copy;";
    let (process, condition) = (read(locked, r"Copy \ {key, open}"), "open = 0".parse().unwrap());
    let check =
        || api::check_property(&process, api::Modality::Always, &condition, &within(9, false));
    assert_eq!(monitor.during(check).unwrap_err().kind(), ErrorKind::Cancelled);
}
