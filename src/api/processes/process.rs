//! A process's definitions, and its text.

use crate::api::{Bag, Error};
use crate::process::prepared::{Prepared, ProcessOptions};
use crate::saved::{encoded_text, process_text};
use crate::term::{Limits, Process, State, on_deep_stack};

impl Process {
    /// The name and the body of each process definition that it uses, however indirectly. An
    /// instance is called as in `Teller(0)`, so for a file use [`to_text`](Self::to_text).
    pub fn definitions(&self) -> impl Iterator<Item = (&str, Process)> {
        self.program.called(&[self.root]).into_iter().map(|name| {
            let body = Process::from_program(self.program.clone(), self.program.processes[&name]);
            (&self.program.terms.names[name], body)
        })
    }

    /// The process and its definitions, as the two texts that [`parse`](Self::parse) takes. They
    /// have been read back as the same term, though a definition may have another name there.
    ///
    /// ```
    /// use atccs_norm::{Limits, Process};
    ///
    /// let teller = Process::parse("Teller(0)", "proc Teller(i) = ask[i].Teller(i);")?;
    /// let (text, definitions) = teller.to_text(&Limits::default())?;
    /// assert_eq!((&text[..], &definitions[..]), ("Teller_0", "proc Teller_0 = ask_0.Teller_0;\n"));
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to write out, or its text would not read back.
    pub fn to_text(&self, limits: &Limits) -> Result<(String, String), Error> {
        on_deep_stack(|| process_text(self, limits))?
    }

    /// The definitions that it uses and the process, as text that reads back, with no derived
    /// form. With `ccs`, transactions are translated into choices.
    pub(crate) fn encoding(
        &self,
        ccs: bool,
        limits: &Limits,
    ) -> Result<(Vec<String>, String), Error> {
        on_deep_stack(|| encoded_text(self, ccs, limits))?
    }

    /// Itself, ready to run, and the state that it starts in.
    pub(super) fn prepare_in(
        &self,
        state: &Bag,
        options: &ProcessOptions,
    ) -> Result<(Prepared<1>, State), Error> {
        let mut prepared = Prepared::of(self, options)?;
        let mut cells =
            prepared.program.variables.iter().flat_map(|variables| &variables.library.cells);
        if let Some(cell) = cells.find(|cell| state.count(&cell.spelling) > 0) {
            let why = format!("`{}` is a variable, and starts at its first value", cell.written);
            return Err(Error::input(why));
        }
        let store = state.interned(&mut prepared.program.terms.names);
        prepared.program.add_outputs();
        Ok((prepared, store))
    }
}
