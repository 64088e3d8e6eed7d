//! The verdict on any claim, wherever it was made.

use super::render::refutation_report;
use super::{Report, processes, transaction};
use crate::api::{
    Comparison, Error, Evidence, Judgement, Limits, Notation, Reader, Remark, Triggered, Verdict,
};

/// The report on a claim, and its judgement unless the verdict is `unknown`.
pub struct Judged {
    pub report: Report,
    pub judgement: Option<Judgement>,
}

impl Judged {
    /// Words what was `decided`. `reader`, which read the claim, takes any warning about it.
    pub fn new(
        decided: Result<Judgement, Error>,
        limits: &Limits,
        reader: &mut Reader,
    ) -> Result<Judged, Error> {
        Judged::in_notation(decided, Notation::Text, limits, reader)
    }

    /// The same, with a counterexample about expressions in this `notation`.
    pub fn in_notation(
        decided: Result<Judgement, Error>,
        notation: Notation,
        limits: &Limits,
        reader: &mut Reader,
    ) -> Result<Judged, Error> {
        Report::or_unknown(decided.and_then(|judgement| {
            if let Some(Remark::Vacuous(comparison)) = judgement.remark {
                warn_of_vacuity(comparison, judgement.is_negated, reader);
            }
            if let Evidence::Property(verdict) = &judgement.evidence
                && verdict.triggered == Some(Triggered::Nowhere)
            {
                let help = "to claim that, write `not P reaches C`";
                reader.warn("the condition after `whenever` is never true", help);
            }
            Ok(Judged { report: report(&judgement, notation, limits)?, judgement: Some(judgement) })
        }))
    }

    /// It is about the claim, even if the verdict is about its denial.
    pub fn evidence(&self) -> Option<&Evidence> {
        self.judgement.as_ref().map(|judgement| &judgement.evidence)
    }
}

/// The report that stands among others for a claim that ended in `error`, with the run if it has one.
pub fn error_report(error: &Error) -> Report {
    let Some(run) = error.run() else { return Report::error(error) };
    let detail = format!("  {run}").lines().map(str::to_owned).collect();
    processes::with_run(Report { detail, ..Report::error(error) }, run)
}

impl From<Report> for Judged {
    fn from(report: Report) -> Judged {
        Judged { report, judgement: None }
    }
}

fn report(judgement: &Judgement, notation: Notation, limits: &Limits) -> Result<Report, Error> {
    let claimed = match &judgement.evidence {
        Evidence::Expressions(Verdict::Holds(_)) => match &judgement.remark {
            Some(Remark::RangeError(values, error)) => transaction::holding_with(values, error),
            _ => Report::holds(),
        },
        Evidence::Expressions(Verdict::Fails(found)) => match transaction::refutation(found) {
            Some(report) => report,
            None => refutation_report(found, notation, limits)?,
        },
        Evidence::Processes(compared) => processes::comparison(compared),
        Evidence::DeadlockFree(liveness) => processes::deadlock(liveness),
        // A run is as much evidence against a denial as for the claim, so it is worded there.
        Evidence::Property(verdict) => return Ok(processes::property(judgement, verdict)),
    };
    Ok(claimed.negated_if(judgement.is_negated))
}

fn warn_of_vacuity(comparison: Comparison, is_denied: bool, reader: &mut Reader) {
    let who = match comparison {
        Comparison::Refines => "the left side never outputs",
        Comparison::Equivalent(_) => "neither side ever outputs",
    };
    let help = "a test sees only outputs, such as `'a`; `a` is an input";
    let subject = if is_denied { "what it denies" } else { "this" };
    reader.warn(&format!("{subject} holds only because {who}"), help);
}
