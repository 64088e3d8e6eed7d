//! The pipeline: the one place that joins the engines, the kernel and the oracle.

mod bag;
mod error;
mod expressions;
mod monitor;
mod processes;
mod text;

pub use bag::Bag;
pub use error::{Error, ErrorKind};
pub use expressions::*;
pub use monitor::Monitor;
pub use processes::*;
pub(crate) use text::*;

pub use crate::term::{LimitField, Limits, Progress};
