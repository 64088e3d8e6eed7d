//! What a command has to say about one item, and how a command ends early.

pub mod render;

use std::io;

use serde_json::{Value, json};

use crate::api::{Error, ErrorKind};
use crate::term::Limit;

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
    let error = error.into();
    error.message() + &remedy(&error)
}

fn remedy(error: &Error) -> String {
    let flag = error.limit().map(|field| field.to_string().replace('_', "-"));
    flag.map_or(String::new(), |flag| format!("; raise it with --{flag}"))
}

/// Fails if `amount` is over a limit that only the command line has.
pub fn admit(what: &'static str, amount: u64, most: u64, flag: &str) -> Result<(), Error> {
    let refusal = |limit| Error::over_limit(format!("{limit}; raise it with {flag}"), None);
    Limit::fixed(what, most).admit(amount).map_err(refusal)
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
        let message = error.brief() + &remedy(error);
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
