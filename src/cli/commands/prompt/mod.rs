//! The prompt's terminal: lines, history and Ctrl-C.

mod conversation;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use self::conversation::Conversation;
use super::expr;
use crate::api::{Error, Monitor};
use crate::cli::io::{Console, Context, Halt};
use crate::prompt::Query;

/// Reads lines until the user leaves. Their verdicts do not count toward the exit code.
pub fn run(args: &expr::Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let mut conversation = Conversation::new(args, context, console)?;
    let mut terminal = Terminal::open()?;
    console.note(concat!("atccs-norm ", env!("CARGO_PKG_VERSION"), ". Type :help for help."));
    if !console.is_terminal {
        console.note("Answers go to the redirected output, and are not shown here.");
    }
    while let Some(entry) = terminal.read()? {
        let query = match conversation.read(&entry) {
            Ok(Query::Quit) => break,
            Ok(query) => query,
            Err(error) => {
                console.error(&error)?;
                continue;
            }
        };
        console.spinner.clear();
        let monitor = terminal.interruptible(console.spinner.monitor());
        match conversation.respond(query, &monitor, console) {
            Err(Halt::Error(_)) if monitor.is_cancelled() => console.note("interrupted"),
            Err(Halt::Error(error)) => console.error(&error)?,
            outcome => outcome?,
        }
        console.spinner.clear();
    }
    console.forgive();
    Ok(())
}

struct Terminal {
    editor: DefaultEditor,
    history: Option<PathBuf>,
    /// What Ctrl-C cancels while no line is being typed.
    at_work: Arc<Mutex<Monitor>>,
}

fn unusable(error: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot use the terminal: {error}"))
}

impl Terminal {
    fn open() -> Result<Terminal, Error> {
        let at_work = Arc::new(Mutex::new(Monitor::new()));
        let shared = at_work.clone();
        let cancel = move || shared.lock().unwrap_or_else(PoisonError::into_inner).cancel();
        ctrlc::set_handler(cancel).map_err(unusable)?;
        // With its output redirected, the prompt must still be seen.
        let config = Config::builder().behavior(Behavior::PreferTerm).build();
        let mut editor = DefaultEditor::with_config(config).map_err(unusable)?;
        let history = history_file();
        // History is a convenience: a missing or unwritable file is no reason to stop.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Terminal { editor, history, at_work })
    }

    /// Has Ctrl-C cancel `monitor`.
    fn interruptible(&self, monitor: Monitor) -> Monitor {
        *self.at_work.lock().unwrap_or_else(PoisonError::into_inner) = monitor.clone();
        monitor
    }

    /// An entry, over as many lines as it takes. None if the user has left.
    fn read(&mut self) -> Result<Option<String>, Error> {
        let mut lines: Vec<String> = Vec::new();
        loop {
            match self.editor.readline(if lines.is_empty() { "atccs> " } else { "  ...> " }) {
                Ok(line) if line.trim().is_empty() => break,
                Ok(line) => lines.push(line),
                Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                Err(ReadlineError::Eof) if lines.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => break,
                Err(error) => return Err(unusable(error)),
            }
            if !Query::is_unfinished(&lines.join("\n")) {
                break;
            }
        }
        let entry = lines.join("\n");
        let _ = self.editor.add_history_entry(&entry);
        let _ = self.history.as_ref().map(|path| self.editor.append_history(path));
        Ok(Some(entry))
    }
}

fn history_file() -> Option<PathBuf> {
    let given = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty());
    let state =
        given.map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    let folder = state.join("atccs-norm");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}
