//! How a command ends early.

use std::io;

use crate::api::Error;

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
