//! The verdict on a law.

use super::render::with_outcomes;
use super::{Report, Status};
use crate::api::{Counterexample, Equality, Error, Law, Limits};

pub fn soundness(law: &Law, equality: Equality, limits: &Limits) -> Result<Report, Error> {
    let report = match law.counterexample(equality, limits) {
        Ok(Some(counterexample)) => return Ok(unsound_report(law, &counterexample)),
        Ok(None) => Report::verdict(Status::Done, "sound", ""),
        Err(error) => Report::or_unknown(Err(error))?,
    };
    Ok(about(law, report))
}

pub fn about(law: &Law, report: Report) -> Report {
    report.about(law.name()).with("law", law.name())
}

pub fn unsound_report(law: &Law, counterexample: &Counterexample) -> Report {
    let [left, right] = counterexample.sides().map(|side| side.to_string());
    let mut report = Report::verdict(Status::False, "unsound", law.name()).with("law", law.name());
    report.detail = counterexample.instance_lines();
    with_outcomes(report.with("left", left).with("right", right), counterexample)
}
