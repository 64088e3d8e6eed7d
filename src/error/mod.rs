//! The library's one error type.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::laws::Unanswered;
use crate::oracle::Stuck;
use crate::process::common::Stop;
use crate::process::prepared::Unprepared;
use crate::syntax::Diagnostic;
use crate::term::{Limit, LimitField};

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, or does not suit the request.
    Input,
    /// A certificate does not prove its goal.
    Invalid,
    /// A stated limit was reached, so the answer is unknown.
    Limit,
    /// The evidence for an answer failed its check, so the answer is withheld. This is a bug.
    Internal,
    /// A [`Monitor`](crate::Monitor) stopped the call.
    Cancelled,
}

/// Why there is no answer. An error in a text displays its place and its source line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    cause: Cause,
    field: Option<LimitField>,
    /// Whether any higher limit would be reached too.
    is_endless: bool,
    explanation: Option<Box<Explanation>>,
}

/// What is shown after the message, such as the run to a range error. Its type is a later layer's.
#[derive(Clone)]
struct Explanation {
    text: String,
    value: Arc<dyn Any + Send + Sync + RefUnwindSafe>,
}

impl fmt::Debug for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl PartialEq for Explanation {
    fn eq(&self, other: &Explanation) -> bool {
        self.text == other.text
    }
}

impl Eq for Explanation {}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Located(Diagnostic),
    Plain { message: String, help: Option<String> },
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error {
            kind,
            cause: Cause::Plain { message: message.to_string(), help: None },
            field: None,
            is_endless: false,
            explanation: None,
        }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Input, message)
    }

    /// Saved evidence does not prove what it should.
    pub(crate) fn invalid(why: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Invalid, why)
    }

    pub(crate) fn located(kind: ErrorKind, diagnostic: Diagnostic) -> Error {
        Error { cause: Cause::Located(diagnostic), ..Error::new(kind, "") }
    }

    /// A limit was reached, which `field` raises.
    pub(crate) fn over_limit(message: impl fmt::Display, field: Option<LimitField>) -> Error {
        Error { field, ..Error::new(ErrorKind::Limit, message) }
    }

    /// The same limit on states, where this `grows` without bound.
    pub(crate) fn with_no_end(self, grows: &str) -> Error {
        let message = format!(
            "the states have no end, since {grows} can grow without bound, \
             and the search stopped at its limit"
        );
        Error { is_endless: true, ..Error::over_limit(message, self.field) }
    }

    /// The same error, as a fault of the certificate that held the bad input.
    pub(crate) fn into_invalid(self) -> Error {
        Error {
            kind: if self.kind == ErrorKind::Input { ErrorKind::Invalid } else { self.kind },
            ..self
        }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong, without its place, its [`help`](Self::help), or how to raise its
    /// [`limit`](Self::limit).
    pub fn message(&self) -> &str {
        match &self.cause {
            Cause::Located(diagnostic) => diagnostic.message(),
            Cause::Plain { message, .. } => message,
        }
    }

    /// What may have been meant, or how to mend it.
    pub fn help(&self) -> Option<&str> {
        match &self.cause {
            Cause::Located(diagnostic) => diagnostic.mend(),
            Cause::Plain { help, .. } => help.as_deref(),
        }
    }

    /// The line and the column, both from 1, if the error is in a text.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.diagnostic().map(Diagnostic::position)
    }

    pub(crate) fn diagnostic(&self) -> Option<&Diagnostic> {
        match &self.cause {
            Cause::Located(diagnostic) => Some(diagnostic),
            Cause::Plain { .. } => None,
        }
    }

    /// The limit that was reached, if it is one that can be raised.
    pub fn limit(&self) -> Option<LimitField> {
        self.field
    }

    /// The same error with the `name` of its limit, if it has one, after the advice to `raise` it.
    pub(crate) fn remedied(self, raise: &str, name: impl FnOnce(LimitField) -> String) -> Error {
        let Some(name) = self.field.map(name) else { return self };
        let remedy = match self.is_endless || self.diagnostic().is_some_and(Diagnostic::is_endless)
        {
            true => format!(" ({name})"),
            false => format!("; {raise} {name}"),
        };
        let cause = match self.cause {
            Cause::Located(diagnostic) => Cause::Located(diagnostic.continued(&remedy)),
            Cause::Plain { message, help } => Cause::Plain { message: message + &remedy, help },
        };
        Error { cause, field: None, ..self }
    }

    /// The same error, for someone who cannot raise its limit.
    pub(crate) fn without_remedy(self) -> Error {
        Error { field: None, ..self }
    }

    /// The same error with another mend.
    pub(crate) fn with_help(self, help: &str) -> Error {
        let cause = match self.cause {
            Cause::Located(diagnostic) => Cause::Located(diagnostic.help(help)),
            Cause::Plain { message, .. } => Cause::Plain { message, help: Some(help.to_owned()) },
        };
        Error { cause, ..self }
    }

    pub(crate) fn explained_by(
        self,
        value: impl Any + Send + Sync + RefUnwindSafe + fmt::Display,
    ) -> Error {
        let explanation = Explanation { text: value.to_string(), value: Arc::new(value) };
        Error { explanation: Some(explanation.into()), ..self }
    }

    pub(crate) fn explanation<T: Any>(&self) -> Option<&T> {
        (&*self.explanation.as_ref()?.value as &dyn Any).downcast_ref()
    }

    /// The message on one line.
    pub(crate) fn brief(&self) -> String {
        match &self.cause {
            Cause::Located(diagnostic) => diagnostic.brief(),
            Cause::Plain { message, help: None } => message.clone(),
            Cause::Plain { message, help: Some(help) } => format!("{message} ({help})"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let error = self.clone().remedied("raise", |field| format!("`Limits::{field}`"));
        match error.diagnostic() {
            Some(diagnostic) => diagnostic.fmt(f)?,
            None => f.write_str(&error.brief())?,
        }
        self.explanation.iter().try_for_each(|explanation| write!(f, "\n  {}", explanation.text))
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        match diagnostic.limit().cloned() {
            Some(limit) => Error { cause: Cause::Located(diagnostic), ..limit.into() },
            None => Error::located(ErrorKind::Input, diagnostic),
        }
    }
}

#[doc(hidden)]
impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        Stop::from(limit).into()
    }
}

#[doc(hidden)]
impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        match stop {
            Stop::Limit(limit) => Error::over_limit(&limit, limit.field),
            Stop::Cancelled => Error::new(ErrorKind::Cancelled, Limit::CANCELLED),
            Stop::RangeError => Error::input(Limit::RANGE_ERROR),
            Stop::Internal(what) => Unanswered::Internal(what.to_owned()).into(),
        }
    }
}

#[doc(hidden)]
impl From<Unanswered> for Error {
    fn from(unanswered: Unanswered) -> Error {
        match unanswered {
            Unanswered::Limit(limit) => limit.into(),
            internal => Error::new(ErrorKind::Internal, internal),
        }
    }
}

#[doc(hidden)]
impl From<Stuck> for Error {
    fn from(stuck: Stuck) -> Error {
        match stuck {
            Stuck::Limit(limit) => limit.into(),
            open => Error::input(open),
        }
    }
}

#[doc(hidden)]
impl From<Unprepared> for Error {
    fn from(unprepared: Unprepared) -> Error {
        match unprepared {
            Unprepared::Limit(limit) => limit.into(),
            other => Error::input(other),
        }
    }
}
