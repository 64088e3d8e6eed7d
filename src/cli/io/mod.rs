//! Where input comes from and where output goes.

mod batch;
mod console;
mod context;
mod files;
mod global;
mod halt;
mod hints;
mod identity;
mod output;
mod progress;

pub use batch::Input;
pub use console::Console;
pub use context::Context;
pub use files::{entries_of, programs_at};
pub use global::Global;
pub use halt::Halt;
pub use output::{
    create_folder, is_stdout, release_files, replace_file, write_file, written_length,
};
