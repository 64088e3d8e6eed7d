//! The states in which a run can end.

use itertools::Itertools;
use serde_json::{Value, json};

use super::render::bag_json;
use super::{Report, unless_truncated};
use crate::api::Outcomes;

pub fn report(Outcomes { states, truncation, written }: Outcomes, separator: &str) -> Report {
    let mut lines = states.iter().map(|state| written.show(state)).collect_vec();
    if truncation.is_some() {
        lines.push("... (truncated)".to_owned());
    } else if lines.is_empty() {
        lines.push("none: no run ends".to_owned());
    }
    let json = json!({ "outcomes": states.iter().map(bag_json).collect::<Value>() });
    unless_truncated(Report::new(lines.join(separator), json), truncation)
}
