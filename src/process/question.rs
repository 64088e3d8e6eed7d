//! A claim about two processes, in the form in which it is decided and its evidence checked.

use std::sync::Arc;

use super::common::Explorer;
use super::evidence::{Game, StatePair};
use super::explore::{Setting, Space};
use super::prepared::Prepared;
use crate::syntax::check_printable;
use crate::term::{Comparison, Equivalence, Limit, Limits, Process};

/// Use it on a deep stack.
pub struct Question {
    pub prepared: Prepared<2>,
    pub comparison: Comparison,
    literal: bool,
    pub limits: Limits,
}

impl Question {
    pub fn new(
        [left, right]: &[Process; 2],
        comparison: Comparison,
        literal: bool,
        limits: &Limits,
    ) -> Result<Question, Limit> {
        let (program, roots) = left.join(right);
        check_printable(&program, &roots, limits)?;
        let prepared = Prepared::new(Arc::unwrap_or_clone(program), roots, limits)?;
        Ok(Question { prepared, comparison, literal, limits: *limits })
    }

    /// The game that defines its equivalence, if it is a bisimilarity.
    pub fn game(&self) -> Option<Game> {
        let Comparison::Equivalent(equivalence) = self.comparison else { return None };
        match equivalence {
            Equivalence::Strong => Some(Game::Strong),
            Equivalence::Weak => Some(Game::Weak),
            Equivalence::Async if self.literal => Some(Game::AsPrinted),
            Equivalence::Async => Some(Game::Async),
            Equivalence::May => None,
        }
    }

    pub fn explorer(&self) -> Explorer {
        Explorer::literal_if(self.literal || self.game() == Some(Game::Strong))
    }

    pub fn setting(&self, threads: Option<usize>) -> Setting<'_> {
        let (program, limits) = (&self.prepared.program, self.limits);
        Setting { program, explorer: self.explorer(), limits, threads }
    }

    /// The two processes in one transition system.
    pub fn space(&self) -> Result<(Space<'_>, StatePair), Limit> {
        self.setting(None).space(self.prepared.roots)
    }
}
