//! Reading items under some definitions.

use std::sync::Arc;

use crate::api::{Error, Expression, Process, Relation};
use crate::syntax::{
    Lexer, Scope, Source, parse_claim, parse_expr, parse_files, parse_process_claim, parse_sexp,
};
use crate::term::{Comparison, Program, on_deep_stack};

/// Which syntax a text is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Syntax {
    /// rd a.end orElse retry
    #[default]
    Text,
    /// (orElse (rd a end) retry)
    Sexp,
}

/// Reads the parts of one item, and keeps the warnings that they draw.
pub(crate) struct Reader<'a> {
    definitions: &'a Program,
    pub warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(definitions: &'a Program) -> Reader<'a> {
        Reader { definitions, warnings: Vec::new() }
    }

    /// Warns of the item as a whole.
    pub fn warn(&mut self, message: &str, help: &str) {
        self.warnings.push(format!("warning: {message} ({help})"));
    }

    fn scope(&self, variables: bool) -> Scope<'a> {
        Scope {
            definitions: Some(&self.definitions.expressions),
            variables,
            action_variables: false,
        }
    }

    /// An expression, which may have `variables` or not.
    pub fn expression(
        &mut self,
        source: &Source,
        syntax: Syntax,
        variables: bool,
    ) -> Result<Expression, Error> {
        let mut terms = self.definitions.terms.clone();
        let parse = if syntax == Syntax::Sexp { parse_sexp } else { parse_expr };
        let root = Lexer::whole(source, |lexer| parse(lexer, &mut terms, self.scope(variables)))?;
        Ok(Expression::from_arena(Arc::new(terms), root))
    }

    /// `M = N`, or the like.
    pub fn expression_claim(
        &mut self,
        source: &Source,
        syntax: Syntax,
    ) -> Result<(Expression, Relation, Expression), Error> {
        let mut terms = self.definitions.terms.clone();
        let side = if syntax == Syntax::Sexp { parse_sexp } else { parse_expr };
        let (left, relation, right) = Lexer::whole(source, |lexer| {
            parse_claim(lexer, |lexer| side(lexer, &mut terms, self.scope(true)))
        })?;
        let terms = Arc::new(terms);
        let [left, right] = [left, right].map(|root| Expression::from_arena(terms.clone(), root));
        Ok((left, relation, right))
    }

    pub fn process(&mut self, source: &Source) -> Result<Process, Error> {
        self.processes([source]).map(|[process]| process)
    }

    /// Processes that share one program.
    pub fn processes<const N: usize>(
        &mut self,
        sources: [&Source; N],
    ) -> Result<[Process; N], Error> {
        let mut program = self.definitions.clone();
        let read = |source| {
            Lexer::whole(source, |lexer| crate::syntax::parse_process(lexer, &mut program))
        };
        let roots =
            on_deep_stack(|| sources.into_iter().map(read).collect::<Result<Vec<_>, _>>())??;
        let program = Arc::new(program);
        Ok(std::array::from_fn(|index| Process::from_program(program.clone(), roots[index])))
    }

    /// `P ~weak Q`, or the like. The two share one program.
    pub fn process_claim(
        &mut self,
        source: &Source,
    ) -> Result<(Process, Comparison, Process), Error> {
        let mut program = self.definitions.clone();
        let (left, comparison, right) = on_deep_stack(|| {
            Lexer::whole(source, |lexer| parse_process_claim(lexer, &mut program))
        })??;
        let program = Arc::new(program);
        let [left, right] = [left, right].map(|root| Process::from_program(program.clone(), root));
        Ok((left, comparison, right))
    }
}

/// What [`Process::parse`] does.
pub(crate) fn parse_process(text: &str, definitions: &str) -> Result<Process, Error> {
    let (program, _) =
        on_deep_stack(|| parse_files(&[&Source::new("<definitions>", definitions)]))??;
    Reader::new(&program).process(&Source::new("<input>", text))
}
