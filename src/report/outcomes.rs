//! The states in which a run can end.

use itertools::Itertools;
use serde_json::{Value, json};

use super::render::bag_json;
use super::{Report, unless_truncated};
use crate::api::{Bag, Outcomes};

pub fn report(Outcomes { states, truncation }: Outcomes, separator: &str) -> Report {
    let mut lines = states.iter().map(Bag::to_string).collect_vec();
    if truncation.is_some() {
        lines.push("... (truncated)".to_owned());
    } else if lines.is_empty() {
        lines.push("none: no run ends".to_owned());
    }
    let json = json!({ "outcomes": states.iter().map(bag_json).collect::<Value>() });
    unless_truncated(Report::new(lines.join(separator), json), truncation)
}
