//! A verdict on the page, with its evidence to step through or to download.

use super::LIMITS;
use super::answer::{Answer, Part};
use super::expression::{AS_TRANSLATED, add_proof};
use super::run::{Stepper, starved_after};
use crate::api::{
    AsWritten, Asking, Assertion, Claim, Compared, CountedRun, Deadlock, Equality, Error, Evidence,
    Grounds, LawSet, Liveness, Modality, ProcessOptions, PropertyVerdict, Reader, RemainingThread,
    Verdict, shorten,
};
use crate::report::claim::Judged;
use crate::report::{Report, Status, counted, law};
use crate::wording::rows::thread_text;
use crate::wording::{deadlock, property};

const MAX_THREADS: usize = 200;
/// The characters of a thread's name.
const MAX_NAME: usize = 60;

/// The verdict on `assertion`, with some time spent on evidence if that is to be `readable`.
pub fn judged(assertion: &Assertion, readable: bool, reader: &mut Reader) -> Result<Judged, Error> {
    let options = ProcessOptions { limits: LIMITS, ..ProcessOptions::default() };
    Judged::new(Asking { readable, ..Asking::with(options) }.assertion(assertion), &LIMITS, reader)
}

pub fn answer(assertion: &Assertion, reader: &mut Reader) -> Result<Answer, Error> {
    let Judged { report, judgement } = judged(assertion, true, reader)?;
    let mut answer = Answer::from(report);
    match judgement.map(|judgement| judgement.evidence) {
        Some(Evidence::Expressions(Verdict::Holds(proof))) => {
            if matches!(assertion.claim(), Claim::Expressions(left, ..) if left.transaction().is_some())
            {
                answer.remarks.push(format!("note: the proof is about each side {AS_TRANSLATED}"));
            }
            add_proof(&mut answer, &proof)
        }
        Some(Evidence::Processes(Compared::Bisimilar(relation))) => {
            let write = |out: &mut Vec<u8>| relation.write_to(out);
            answer.offer("Bisimulation", "proof.bisim", write);
        }
        Some(Evidence::Property(PropertyVerdict { grounds: Grounds::Proof(proof), .. })) => {
            let write = |out: &mut Vec<u8>| proof.write_to(out);
            answer.offer("Proof by invariants", "proof.safe", write);
        }
        Some(Evidence::Property(PropertyVerdict {
            grounds: Grounds::Run(run), modality, ..
        })) => add_run(&mut answer, &run, modality, assertion.claim()),
        Some(Evidence::DeadlockFree(Liveness::Deadlocks(found))) => {
            add_deadlock(&mut answer, &found, assertion.claim())
        }
        _ => {}
    }
    Ok(answer)
}

/// Puts `run` in place of its text, unless it is too long to step through.
fn add_run(answer: &mut Answer, run: &CountedRun, modality: Modality, claim: &Claim) {
    let conditions = match claim {
        Claim::Property(_, _, condition) => vec![condition],
        Claim::Response(_, trigger, response) => vec![trigger, response],
        _ => unreachable!("only a property has such a run"),
    };
    let counted = conditions.into_iter().flat_map(|condition| {
        let occurs = |name| run.steps.iter().any(|it| it.state.count(name) > 0);
        condition.names().filter(move |name| condition.0.source.is_none() || occurs(name))
    });
    if let Some(stepper) = Stepper::of(run, counted.collect()) {
        let has_finished = run.cycle == Some(run.steps.len()) && run.threads.is_empty();
        answer.detail = if has_finished { property::NONE_LEFT } else { "" }.to_owned();
        answer.parts.push(Part::Run(stepper));
        let (title, threads) =
            (property::threads_title(run), property::relevant_threads(run, modality));
        let plight = |left: &RemainingThread| {
            let when = starved_after(left, run).map(|step| format!("after step {step}, "));
            when.unwrap_or_default() + &thread_text(left, &run.written)
        };
        answer.parts.extend(table_of_threads(title, threads, &run.written, plight));
    }
}

/// The same.
fn add_deadlock(answer: &mut Answer, found: &Deadlock, claim: &Claim) {
    let Claim::DeadlockFree(process) = claim else { unreachable!("no other claim deadlocks") };
    let written = &found.written;
    if let Some(stepper) = Stepper::of_deadlock(found, process) {
        let conclusion = deadlock::conclusion(found.ending);
        let threads =
            table_of_threads(conclusion.trim_end_matches(':'), &found.threads, written, |left| {
                thread_text(left, written)
            });
        answer.detail = if threads.is_none() { conclusion.to_owned() } else { String::new() };
        answer.parts.push(Part::Run(stepper));
        answer.parts.extend(threads);
    }
}

fn table_of_threads(
    title: &str,
    threads: &[RemainingThread],
    written: &AsWritten,
    doing: impl Fn(&RemainingThread) -> String,
) -> Option<Part> {
    let row =
        |left: &RemainingThread| vec![shorten(&written.show(&left.thread), MAX_NAME), doing(left)];
    let mut rows: Vec<_> = threads.iter().take(MAX_THREADS).map(row).collect();
    if threads.len() > MAX_THREADS {
        rows.push(vec![format!("and {} more", threads.len() - MAX_THREADS)]);
    }
    (!rows.is_empty()).then(|| Part::table(title, &["Thread", "What it does"], rows))
}

/// Whether each law is sound. The worst verdict leads.
pub fn laws(set: &LawSet) -> Result<Answer, Error> {
    let check = |law| law::soundness(law, Equality::Effects, &LIMITS);
    let mut reports: Vec<Report> = set.laws().iter().map(check).collect::<Result<_, _>>()?;
    if reports.len() == 1 {
        return Ok(reports.remove(0).into());
    }
    let Some(worst) = reports.iter().max_by_key(|report| report.status) else {
        return Err(Error::input("there are no laws in the input"));
    };
    let sound = reports.iter().filter(|report| report.status == Status::Done).count();
    let line = format!("{sound} of {} proved sound", counted(reports.len(), "law"));
    let mut summary = Report::verdict(worst.status, worst.verdict, line);
    for report in reports {
        summary.detail.push(format!("{}: {}", report.verdict, report.line));
        summary.detail.extend(report.detail);
    }
    Ok(summary.into())
}
