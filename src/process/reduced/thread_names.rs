//! Naming the threads of a run as the source does.
//!
//! A thread is called by the definition that it started as, or else by its text, and keeps that
//! name until it splits into several. Threads that would share a name are numbered.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::process::common::{ByName, Origins};
use crate::term::{Name, Operator, Proc};

/// Who a process that is starting belongs to.
#[derive(Clone, Copy)]
pub enum Owner {
    /// A new thread, which came through this definition last.
    New(Option<Name>),
    /// The thread with this number in the [`ThreadNames`].
    Known(usize),
}

#[derive(Clone, Copy)]
pub struct Provenance {
    pub owner: Owner,
    /// The encoding of a choice or a join that it was in last.
    pub encoding: Option<Proc>,
}

impl Provenance {
    pub const NEW: Provenance = Provenance { owner: Owner::New(None), encoding: None };
}

/// The names of the threads.
pub struct ThreadNames<'a> {
    by_name: ByName<'a>,
    origins: &'a Origins,
    names: Vec<String>,
    /// So many of them have been told apart.
    numbered: usize,
    in_use: FxHashSet<String>,
    namesakes: FxHashMap<String, usize>,
}

impl<'a> ThreadNames<'a> {
    pub fn new(by_name: ByName<'a>, origins: &'a Origins) -> ThreadNames<'a> {
        let (in_use, namesakes) = Default::default();
        ThreadNames { by_name, origins, names: Vec::new(), numbered: 0, in_use, namesakes }
    }

    /// Whether an encoding made `name` up.
    pub fn is_invented(&self, name: Name) -> bool {
        self.origins.invented.contains(&name)
    }

    /// `process` as the source has it.
    pub fn text(&self, process: Proc) -> String {
        self.by_name.print_source(process, self.origins)
    }

    /// The name of a thread that runs `code`.
    pub fn name(&self, provenance: Provenance, code: Proc) -> String {
        match provenance.owner {
            Owner::Known(number) => self.names[number].clone(),
            Owner::New(Some(definition)) => self.by_name.program.terms.names[definition].to_owned(),
            Owner::New(None) => self.text(code),
        }
    }

    /// The provenance of what is under `process`.
    pub fn enter(&mut self, provenance: Provenance, process: Proc) -> Provenance {
        let program = self.by_name.program;
        // The continuations in an encoding wait for one of its own names.
        let is_at_work = |&&part: &&Proc| match program[program.unfold(part)] {
            Operator::Nil | Operator::Output(_) => false,
            Operator::Input(name, _) | Operator::Replicated(name, _) => !self.is_invented(name),
            _ => true,
        };
        match (&program[process], provenance.owner) {
            (&Operator::Call(name), Owner::New(_)) => {
                Provenance { owner: Owner::New(Some(name)), ..provenance }
            }
            (Operator::Parallel(parts), _) if parts.iter().filter(is_at_work).count() > 1 => {
                Provenance::NEW
            }
            (Operator::Hiding(_, hidden), _)
                if hidden.iter().any(|&(name, _)| self.is_invented(name)) =>
            {
                Provenance { encoding: Some(process), ..self.admit(provenance, process) }
            }
            _ => provenance,
        }
    }

    /// Gives a thread that runs `code` its lasting name, if it has none.
    pub fn admit(&mut self, provenance: Provenance, code: Proc) -> Provenance {
        if let Owner::Known(number) = provenance.owner {
            self.in_use.extend((number < self.numbered).then(|| self.names[number].clone()));
            return provenance;
        }
        self.names.push(self.name(provenance, code));
        Provenance { owner: Owner::Known(self.names.len() - 1), ..provenance }
    }

    /// Frees the name of a thread that may be ending.
    pub fn release(&mut self, provenance: Provenance) {
        if let Owner::Known(number) = provenance.owner {
            self.in_use.remove(&self.names[number]);
        }
    }

    /// Tells the new threads apart. They were started from right to left.
    pub fn number_new_threads(&mut self) {
        for name in self.names[self.numbered..].iter_mut().rev() {
            if self.in_use.contains(name) {
                let count = self.namesakes.entry(name.clone()).or_insert(1);
                *count += 1;
                *name = format!("{name} #{count}");
            }
            self.in_use.insert(name.clone());
        }
        self.numbered = self.names.len();
    }
}
