//! What a command has to say about one item, and how a command ends early.

pub mod render;

use std::io;

use serde_json::{Value, json};

use crate::api::{Error, ErrorKind};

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

fn with_flag(error: Error) -> Error {
    error.remedied(|field| format!("raise it with --{}", field.to_string().replace('_', "-")))
}

/// Fails if `amount` is over a limit that only the command line has.
pub fn admit(what: &'static str, amount: u64, most: u64, flag: &str) -> Result<(), Error> {
    if amount <= most {
        return Ok(());
    }
    Err(Error::over_limit(
        format!("{what} exceeds the limit of {most}; raise it with {flag}"),
        None,
    ))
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
    pub fn or_unknown(outcome: Result<Report, Error>) -> Result<Report, Error> {
        outcome.or_else(|error| {
            if error.kind() == ErrorKind::Limit {
                Ok(Report::unknown(worded(error)))
            } else {
                Err(error)
            }
        })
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
    pub fn negated_if(self, is_denied: bool) -> Report {
        match self.status {
            Status::Done if is_denied => {
                Report { notes: self.notes, ..Report::fails("what it denies is true") }
            }
            Status::False if is_denied => {
                let line = format!("what it denies fails: {}", self.line);
                Report { status: Status::Done, verdict: "holds", line, ..self }
                    .with("verdict", "holds")
            }
            _ => self,
        }
    }

    /// Without its evidence, if it holds.
    pub fn in_brief(self) -> Report {
        if self.status == Status::Done { Report::holds() } else { self }
    }

    /// Adds a JSON key.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Report {
        self.json[key] = value.into();
        self
    }

    /// Says what a verdict is about, before the reason.
    pub fn about(mut self, subject: &str) -> Report {
        self.line = if self.line.is_empty() {
            subject.to_owned()
        } else {
            format!("{subject}: {}", self.line)
        };
        self
    }
}

/// Why a command stops before it is through.
pub enum Halt {
    Error(Error),
    /// Standard output cannot be written.
    Output(io::Error),
    /// It has reported why.
    Reported,
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Halt {
        Halt::Error(error.into())
    }
}
