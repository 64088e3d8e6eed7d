//! The pipeline: the one place that joins the engines, the kernel and the oracle.

mod bag;
mod claims;
mod error;
mod expressions;
mod monitor;
mod processes;
mod simplify;
mod text;

pub use bag::Bag;
pub(crate) use bag::checked_name;
pub use claims::*;
pub use error::{Error, ErrorKind};
pub use expressions::*;
pub use monitor::Monitor;
pub use processes::*;
pub use simplify::*;
pub use text::*;

pub use crate::term::stm::{Value, Values};
pub use crate::term::{LimitField, Limits, Progress};
pub(crate) use crate::term::{deep_pool, on_deep_stack};
