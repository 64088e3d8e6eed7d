//! A verdict on the page, with its evidence to step through or to download.

use super::LIMITS;
use super::answer::{Answer, Part};
use super::expression::add_proof;
use super::process::stepper;
use crate::api::{
    AsWritten, Asking, Assertion, Claim, Compared, CountedRun, CountedStep, Deadlock, Equality,
    Error, Evidence, Grounds, LawSet, Liveness, Modality, ProcessOptions, PropertyVerdict, Reader,
    RemainingThread, Verdict, shorten,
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
        Some(Evidence::Expressions(Verdict::Holds(proof))) => add_proof(&mut answer, &proof),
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
            add_deadlock(&mut answer, &found)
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
    let step = |(position, it): (usize, &CountedStep)| {
        let note =
            if run.cycle == Some(position) { "  (the cycle starts with this step)" } else { "" };
        (it.step.thread.clone(), format!("{it}{note}"))
    };
    let start = (String::new(), "the start".to_owned());
    let rows = std::iter::once(start).chain(run.steps.iter().enumerate().map(step));
    let moments =
        rows.zip(0..).map(|((who, what), steps)| (who, what, run.after(steps).1)).collect();
    let counted = conditions.into_iter().flat_map(|condition| {
        let occurs = |name| run.steps.iter().any(|it| it.state.count(name) > 0);
        condition.names().filter(move |name| condition.0.source.is_none() || occurs(name))
    });
    let has_cycle = run.cycle.is_some_and(|cycle| cycle < run.steps.len());
    let title = if has_cycle { "A run, and then a cycle for ever" } else { property::kind_of(run) };
    if let Some(part) = stepper(title, counted.collect(), moments, &run.written) {
        answer.detail.clear();
        answer.parts.push(part);
        let (title, threads) =
            (property::threads_title(run), property::relevant_threads(run, modality));
        let plight = |left: &RemainingThread| property::plight(left, run);
        answer.parts.extend(table_of_threads(title, threads, &run.written, plight));
    }
}

/// The same. The counts are left out if the plain rules do not give them.
fn add_deadlock(answer: &mut Answer, found: &Deadlock) {
    let counts = found.counts.clone();
    let counts = counts.unwrap_or_else(|| vec![Default::default(); found.run.len() + 1]);
    let steps = found.run.iter().map(|step| (step.thread.clone(), step.to_string()));
    let rows = std::iter::once((String::new(), "the start".to_owned())).chain(steps);
    let moments = rows.zip(&counts).map(|((who, what), counts)| (who, what, counts)).collect();
    let written = &found.written;
    if let Some(part) = stepper("The run", Vec::new(), moments, written) {
        let conclusion = deadlock::conclusion(found.ending);
        let threads =
            table_of_threads(conclusion.trim_end_matches(':'), &found.threads, written, |left| {
                thread_text(left, written)
            });
        answer.detail = if threads.is_none() { conclusion.to_owned() } else { String::new() };
        answer.parts.push(part);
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
    let columns = vec!["Thread", "What it does"];
    (!rows.is_empty()).then(|| Part::Table { title: title.to_owned(), columns, rows })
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

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::api::on_deep_stack;
    use crate::playground::Playground;

    fn answer(program: &str, text: &str) -> Value {
        let request = json!({
            "kind": "query", "text": text, "previous": "", "form": "minimal", "logs": false
        });
        let reply = || Playground::default().reply(program, &request.to_string(), &[]);
        let reply: Value = serde_json::from_str(&on_deep_stack(reply).unwrap().unwrap()).unwrap();
        reply["answer"].clone()
    }

    #[test]
    fn a_run_has_its_counts_under_the_names_that_were_written() {
        let program = r"proc P = (c[0].go[1].c[0]) \ {c[0]=1};";
        for text in ["deadlock-free P", "P always c[0] = 1"] {
            let run = &answer(program, text)["parts"][0];
            assert_eq!(run["names"], json!(["c[0]"]), "{text}");
            assert_eq!(run["moments"][0]["counts"], json!([1]), "{text}");
            assert_eq!(run["moments"][1]["what"], "tau: takes c[0]", "{text}");
        }
    }

    #[test]
    fn a_lasso_shows_where_its_cycle_starts_and_who_starves() {
        let text = r"(go.*spin.0 | b.0) \ {a=1, b} whenever a = 1 eventually b = 1 serial";
        let parts = &answer("", text)["parts"];
        assert_eq!(parts[0]["moments"][2]["what"], "spin  (the cycle starts with this step)");
        assert_eq!(parts[1]["rows"], json!([["b.0", "as the cycle starts, waits for b"]]));
    }
}
