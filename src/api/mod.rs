//! The public types and calls. Each call hands its work to a layer below, and wraps the result.

mod bag;
mod claims;
mod contexts;
mod expressions;
mod monitor;
mod processes;
mod simplify;
mod text;

pub use bag::Bag;
pub(crate) use bag::checked_name;
pub use claims::*;
pub use expressions::*;
pub use monitor::Monitor;
pub use processes::*;
pub use simplify::*;
pub use text::*;

pub use crate::error::{Error, ErrorKind};
pub use crate::syntax::Warning;
pub use crate::term::stm::{Value, Values};
pub use crate::term::{LimitField, Limits, Progress};
pub(crate) use crate::term::{deep_pool, on_deep_stack};
