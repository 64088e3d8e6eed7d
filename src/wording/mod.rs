//! Verdicts, counterexamples and runs in words: what `Display` gives, and every report shows.

pub mod comparison;
pub mod deadlock;
pub mod property;
pub mod rows;

use std::fmt;

use crate::api::{Evidence, Judgement, Notation, Outcome, Remark, Values, Verdict, Warning};

/// Whether a message may name a flag. The playground has none.
pub const HAS_FLAGS: bool = !cfg!(target_family = "wasm");

/// Why a denial holds, and why it fails.
const DENIED_AND_FALSE: &str = "what it denies is false";
const DENIED_BUT_TRUE: &str = "what it denies is true";

/// A verdict. It displays as `holds` or `fails`, and then the reason.
pub struct Worded {
    pub holds: bool,
    /// The rest of the first line.
    pub line: String,
    /// Further lines.
    pub detail: Vec<String>,
}

impl Worded {
    fn holds(line: String) -> Worded {
        Worded { holds: true, line, detail: Vec::new() }
    }

    fn fails(line: String, detail: Vec<String>) -> Worded {
        Worded { holds: false, line, detail }
    }

    /// Writes it without the verdict.
    fn write_reason(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line)?;
        self.detail.iter().try_for_each(|line| write!(f, "\n{line}"))
    }
}

impl fmt::Display for Worded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.holds { "holds" } else { "fails" })?;
        f.write_str(if self.line.is_empty() { "" } else { ": " })?;
        self.write_reason(f)
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let claimed = match &self.evidence {
            Evidence::Expressions(Verdict::Holds(_)) => Worded::holds(match &self.remark {
                Some(Remark::RangeError(values, error)) => range_error(values, error),
                _ => String::new(),
            }),
            Evidence::Expressions(Verdict::Fails(found)) => {
                Worded::fails(found.setting(Notation::Text), found.outcome_lines().into())
            }
            Evidence::Processes(compared) => comparison::verdict(compared),
            Evidence::DeadlockFree(liveness) => deadlock::verdict(liveness),
            Evidence::Property(verdict) => return property::asserted(self, verdict).fmt(f),
        };
        let line =
            if self.is_negated { denial(claimed.holds, &claimed.line) } else { claimed.line };
        Worded { holds: self.holds, line, ..claimed }.fmt(f)
    }
}

/// The reason for the verdict on a denial, from the `reason` why its claim `is_true` or not.
pub fn denial(is_true: bool, reason: &str) -> String {
    about(if is_true { DENIED_BUT_TRUE } else { DENIED_AND_FALSE }, reason)
}

/// `subject`, and then the `reason` if there is one.
pub fn about(subject: &str, reason: &str) -> String {
    if reason.is_empty() { subject.to_owned() } else { format!("{subject}: {reason}") }
}

/// What follows `holds`, if a side makes this `error` with these `values`.
pub fn range_error(values: &Values, error: &Warning) -> String {
    let setting = if values.is_empty() { String::new() } else { format!(" with {values},") };
    format!("but{setting} a side {}", Outcome::RangeError(error.clone()))
}

/// What ends the line that stands for what a long list leaves out, of which JSON has `how_many`.
fn in_json(how_many: impl fmt::Display) -> String {
    if HAS_FLAGS { format!("; --json shows {how_many}") } else { String::new() }
}

/// `count` with `noun`, whose plural is regular.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with('s') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}
