//! States as text: `{a^2, b}` or `{a, a, b}`.

use itertools::Itertools;

use super::{Diagnostic, Lexer, Token};
use crate::term::{Names, State};

/// Reads a state. The braces may be left out, since shells expand them.
pub fn parse_state(lexer: &mut Lexer, names: &mut Names) -> Result<State, Diagnostic> {
    let mut state = State::default();
    let braced = lexer.eat("{");
    let mut more = !matches!(lexer.peek(), Token::Symbol("}") | Token::Eof);
    while more {
        let name = names.intern(lexer.word("a name")?);
        let copies = if lexer.eat("^") { lexer.number()? } else { 1 };
        state.set(name, state.count(name) + u64::from(copies));
        more = lexer.eat(",");
    }
    if braced && !lexer.eat("}") {
        return Err(lexer.expected("`,` or `}`"));
    }
    Ok(state)
}

/// Writes a state, with its names in code-point order.
pub fn print_state(names: &Names, state: &State) -> String {
    let counts = state.counts().map(|(name, count)| (&names[name], count));
    let entry = |(name, count): (&str, u64)| {
        if count == 1 { name.to_owned() } else { format!("{name}^{count}") }
    };
    format!("{{{}}}", counts.sorted().map(entry).join(", "))
}
