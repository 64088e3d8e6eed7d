//! Where input comes from and where output goes.

mod batch;
mod console;
mod context;
mod files;
mod global;

pub use batch::Input;
pub use console::Console;
pub use context::Context;
pub use files::{create_folder, write_file};
pub use global::Global;
