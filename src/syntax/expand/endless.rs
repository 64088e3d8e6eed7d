//! Telling a recursion that does not end from an expansion that is only large.

use itertools::Itertools;

use super::{Expander, Instance};
use crate::syntax::tree::DefinitionId;
use crate::syntax::{Diagnostic, Lexer, Token, shorten};
use crate::term::{Limit, LimitField};

/// A definition that calls itself so deep seems never to end, if nothing in it could stop that.
const DEEP: usize = 8;
/// And so deep, whatever is in it.
const VERY_DEEP: usize = 1_000;
const MAX_SHOWN: usize = 60;

impl Expander<'_> {
    /// `error`, which arose in the process at `position`, or a better one.
    pub(super) fn in_process(&self, error: Diagnostic, position: usize) -> Diagnostic {
        let mut chain = std::iter::successors(Some(position), |&it| self.callers[it]).collect_vec();
        chain.reverse();
        let definitions = chain.iter().map(|&position| self.origins[position]).collect_vec();
        self.in_chain(error, &definitions, |link| {
            let instance = self.program.processes.get_index(chain[link]);
            let (&name, _) = instance.expect("a caller is in the program");
            self.program.terms.names[name].to_owned()
        })
    }

    /// `error`, which arose inside the `open` calls of expressions, or a better one.
    pub(super) fn in_expression(&self, error: Diagnostic, open: &[&Instance]) -> Diagnostic {
        let definitions = open.iter().map(|instance| instance.definition).collect_vec();
        self.in_chain(error, &definitions, |link| {
            self.spell(open[link].definition, &open[link].arguments)
        })
    }

    /// `chain` has the definition of each open call, outermost first.
    fn in_chain(
        &self,
        error: Diagnostic,
        chain: &[DefinitionId],
        spell: impl Fn(usize) -> String,
    ) -> Diagnostic {
        let is_expansion = |limit: &&Limit| limit.field == Some(LimitField::MaxExpansion);
        let counts = chain.iter().copied().counts();
        let repeated = chain.iter().copied().find(|id| counts[id] >= DEEP);
        let (Some(limit), Some(id)) = (error.limit().filter(is_expansion), repeated) else {
            return error;
        };
        if counts[&id] < VERY_DEEP && counts.keys().any(|&id| self.may_stop(id)) {
            return error;
        }
        let links = chain.iter().positions(|&other| other == id).collect_vec();
        let [first, second, third, last] = [links[0], links[1], links[2], links[links.len() - 1]]
            .map(|link| shorten(&spell(link), MAX_SHOWN));
        let message = format!(
            "the expansion of `{}` seems never to end: `{first}` leads to `{second}`, `{third}` \
             and on to `{last}`, where it stopped at the limit of {} steps",
            self.module.head(id).0,
            limit.value,
        );
        let help = "each list of arguments is expanded before anything runs, so bound them with \
                    `if`, or keep a number that has no bound as the count of a hidden name";
        self.module.error_at(id, message).help(help).endless(limit.clone())
    }

    /// Whether a definition's text has a way to leave out a call, or to come back to an argument.
    fn may_stop(&self, id: DefinitionId) -> bool {
        let (source, span) = self.module.body_text(id);
        let mut tokens = Lexer::within(source, span).tokens();
        tokens.any(|token| {
            matches!(token, Token::Word("if") | Token::Symbol(".." | "..=" | "^" | "%" | "/"))
        })
    }
}
