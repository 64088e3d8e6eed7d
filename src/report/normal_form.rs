//! What a normal form is not.

use super::{Report, Status, worded};
use crate::api::{Form, NormalForm, Shape};

const NOT_REACHED: &str =
    "note: the result equals the input, but saturation alone did not reach the minimal form";

/// Says where `result` falls short of the `form` that was asked for.
pub fn add_caveats(report: &mut Report, result: &NormalForm, form: Form) {
    if let Some(limit) = &result.work.spent {
        let lack = match form {
            Form::Paper => "it may not be the paper form",
            _ => "it is not proved minimal",
        };
        let why = worded(limit.clone());
        report.notes.push(format!("warning: the result equals the input, but {lack}: {why}"));
        if let Some(bound) = result.lower_bound() {
            let branches = result.expression().fold(|shape| match shape {
                Shape::Retry => 0,
                Shape::Rd(_, body) | Shape::Wt(_, body) => body,
                Shape::OrElse(left, right) => left + right,
                _ => 1u64,
            });
            let noun = if branches == 1 { "branch" } else { "branches" };
            report.notes.push(format!("note: {branches} {noun}; no list has fewer than {bound}"));
            (report.json["branches"], report.json["lower_bound"]) = (branches.into(), bound.into());
        }
        report.status = Status::Unknown;
    } else if form == Form::Minimal && !result.work.minimal {
        report.notes.push(NOT_REACHED.to_owned());
    }
}
