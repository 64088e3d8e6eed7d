//! The pipeline: the one place that joins the engines, the kernel and the oracle.

mod error;
mod expressions;
mod monitor;
mod processes;

pub use error::{Error, ErrorKind};
pub use expressions::*;
pub use monitor::Monitor;
pub use processes::*;

pub use crate::term::{LimitField, Limits, Progress};
