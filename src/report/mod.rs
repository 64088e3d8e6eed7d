//! Answers in words and in JSON, the same for whoever shows them. Nothing here reads or writes.

pub mod claim;
pub mod eval;
pub mod law;
pub mod normal_form;
pub mod outcomes;
mod processes;
pub mod render;
pub mod run;
pub mod saved;
pub mod transaction;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::api::{Error, ErrorKind};
pub use crate::wording::counted;
use crate::wording::{HAS_FLAGS, Worded, about, denial};

/// What comes before the flag that raises a limit.
const REMEDY: &str = "raise it with";

/// How an item ended. Over several items, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Done,
    Unknown,
    False,
    BadInput,
}

impl Status {
    /// The exit code.
    pub fn code(self) -> u8 {
        match self {
            Status::Done => 0,
            Status::False => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
        }
    }

    /// The status of an item that ended in `error`.
    pub fn of(error: &Error) -> Status {
        match error.kind() {
            ErrorKind::Input => Status::BadInput,
            ErrorKind::Invalid => Status::False,
            ErrorKind::Limit | ErrorKind::Internal | ErrorKind::Cancelled => Status::Unknown,
        }
    }
}

/// `error` as the command line words it, with the flag that raises its limit.
pub fn worded(error: impl Into<Error>) -> String {
    with_flag(error.into()).to_string()
}

pub fn with_flag(error: Error) -> Error {
    if !HAS_FLAGS {
        return error.without_remedy();
    }
    error.remedied(REMEDY, |field| format!("--{}", field.to_string().replace('_', "-")))
}

/// Fails if `amount` is over a limit that only the command line has.
pub fn admit(what: &'static str, amount: u64, most: u64, flag: &str) -> Result<(), Error> {
    if amount <= most {
        return Ok(());
    }
    let remedy = if HAS_FLAGS { format!("; {REMEDY} {flag}") } else { String::new() };
    Err(Error::over_limit(format!("{what} exceeds the limit of {most}{remedy}"), None))
}

/// A table with these `headings`.
pub fn two_columns(headings: (&str, &str), rows: Vec<(String, String)>) -> Report {
    let width = rows.iter().map(|(first, _)| first.width()).fold(headings.0.width(), usize::max);
    let row = |first: &str, second: &str| {
        format!("{first}{}  {second}", " ".repeat(width - first.width()))
    };
    let detail = rows.iter().map(|(first, second)| row(first, second)).collect();
    Report { detail, ..Report::new(row(headings.0, headings.1), json!({})) }
}

/// The result for one item.
#[derive(Debug, Default)]
pub struct Report {
    pub status: Status,
    /// A word such as `holds`, which leads the line and is coloured on a terminal.
    pub verdict: &'static str,
    /// The rest of the first line: all that a batch shows.
    pub line: String,
    /// Further lines.
    pub detail: Vec<String>,
    pub json: Value,
    /// Lines for standard error.
    pub notes: Vec<String>,
}

impl Report {
    /// A result that is not a verdict.
    pub fn new(line: String, json: Value) -> Report {
        Report { line, json, ..Report::default() }
    }

    /// A verdict, which is also the JSON key `verdict`.
    pub fn verdict(status: Status, verdict: &'static str, line: impl Into<String>) -> Report {
        Report {
            status,
            verdict,
            line: line.into(),
            json: json!({ "verdict": verdict }),
            ..Report::default()
        }
    }

    pub fn holds() -> Report {
        Report::verdict(Status::Done, "holds", "")
    }

    pub fn fails(why: impl Into<String>) -> Report {
        Report::verdict(Status::False, "fails", why)
    }

    pub fn unknown(why: impl ToString) -> Report {
        Report::verdict(Status::Unknown, "unknown", why.to_string()).with("reason", why.to_string())
    }

    /// `outcome`, with a limit turned into the verdict `unknown`.
    pub fn or_unknown<T: From<Report>>(outcome: Result<T, Error>) -> Result<T, Error> {
        match outcome {
            Err(limit) if limit.kind() == ErrorKind::Limit => {
                Ok(Report::unknown(worded(limit)).into())
            }
            outcome => outcome,
        }
    }

    /// The line that stands in a batch for an item that has no result.
    pub fn error(error: &Error) -> Report {
        let message = with_flag(error.clone()).brief();
        let mut json = json!({ "error": message });
        if let Some((line, column)) = error.position() {
            (json["line"], json["column"]) = (line.into(), column.into());
        }
        Report {
            status: Status::of(error),
            verdict: "error",
            line: message,
            json,
            ..Report::default()
        }
    }

    /// The verdict on the denial of the same claim, if it `is_denied`.
    fn negated_if(self, is_denied: bool) -> Report {
        match self.status {
            Status::Done if is_denied => {
                Report { notes: self.notes, ..Report::fails(denial(true, &self.line)) }
            }
            Status::False if is_denied => {
                let line = denial(false, &self.line);
                Report { status: Status::Done, verdict: "holds", line, ..self }
                    .with("verdict", "holds")
            }
            _ => self,
        }
    }

    /// Without its evidence, if it holds. A range error is never left out.
    pub fn in_brief(self) -> Report {
        let is_plain = self.status == Status::Done && self.json.get("range_error").is_none();
        if is_plain { Report::holds() } else { self }
    }

    /// Adds a JSON key.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Report {
        self.json[key] = value.into();
        self
    }

    /// Says what a verdict is about, before the reason.
    pub fn about(mut self, subject: &str) -> Report {
        self.line = about(subject, &self.line);
        self
    }
}

impl From<Worded> for Report {
    fn from(Worded { holds, line, detail }: Worded) -> Report {
        Report { line, detail, ..if holds { Report::holds() } else { Report::fails("") } }
    }
}

/// Marks a report that covers only part of the state space.
pub fn unless_truncated(mut report: Report, truncation: Option<Error>) -> Report {
    let is_complete = truncation.is_none();
    if let Some(limit) = truncation {
        report.status = Status::Unknown;
        let why = worded(limit);
        report
            .notes
            .push(format!("warning: the exploration is truncated, so this is incomplete: {why}"));
    }
    report.with("complete", is_complete)
}
