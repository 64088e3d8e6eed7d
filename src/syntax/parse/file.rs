//! The outline of a file of definitions and claims. Bodies are read once every name is known.

use itertools::Itertools;

use super::{MAX_BOUND, is_slip};
use crate::syntax::heads::{Head, Heads, Sort};
use crate::syntax::tree::DefinitionId;
use crate::syntax::{Diagnostic, Lexer, Source, Token};
use crate::term::Keyword;

const OPENERS: [(&str, Sort); 5] = [
    ("expr", Sort::Expression),
    ("proc", Sort::Process),
    ("const", Sort::Constant),
    ("var", Sort::Variable),
    ("stm", Sort::Transaction),
];

/// A definition or an assertion, with the cursor at its body.
pub struct Entry<'s> {
    pub defines: Option<DefinitionId>,
    pub body: Lexer<'s>,
    /// The offset of its first word.
    pub start: usize,
}

/// The entries of `source`, which is the file at position `file`. Their heads go into `heads`.
pub fn outline<'s>(
    source: &'s Source,
    file: usize,
    heads: &mut Heads,
) -> Result<Vec<Entry<'s>>, Diagnostic> {
    let (mut lexer, mut entries) = (Lexer::new(source), Vec::new());
    while lexer.peek() != Token::Eof {
        let start = lexer.span().start;
        let defines = if lexer.eat_word("assert") {
            None
        } else if let Some(&(_, sort)) = OPENERS.iter().find(|(word, _)| lexer.eat_word(word)) {
            Some(head(&mut lexer, sort, file, heads)?)
        } else {
            return Err(no_entry(lexer));
        };
        entries.push(Entry { defines, body: lexer, start });
        lexer.skip_entry();
    }
    Ok(entries)
}

/// Takes `Name =` or `Name(a, b) =`, or a variable's name.
fn head(
    lexer: &mut Lexer,
    sort: Sort,
    file: usize,
    heads: &mut Heads,
) -> Result<DefinitionId, Diagnostic> {
    let at_name = *lexer;
    let name = new_name(lexer, "a name to define")?;
    if heads.contains_key(name) {
        return Err(at_name.error(format!("expected a new name, but `{name}` is already defined")));
    }
    let (mut parameters, mut variables) = (Vec::<String>::new(), Vec::new());
    if !matches!(sort, Sort::Constant | Sort::Variable) && lexer.eat("(") {
        while !lexer.eat(")") {
            if !parameters.is_empty() && !lexer.eat(",") {
                return Err(lexer.expected("`,` or `)`"));
            }
            if matches!(lexer.tokens().nth(1), Some(Token::Word(_)))
                && lexer.peek() == Token::Word("var")
            {
                if sort != Sort::Transaction {
                    let help = "pass an index, and use it in the transaction: `atom { x[i] += 1 }`";
                    return Err(lexer.error("only an `stm` takes a variable").help(help));
                }
                lexer.advance();
                variables.push(parameters.len());
            }
            let at_parameter = *lexer;
            let parameter = new_name(lexer, "a parameter")?;
            if parameters.iter().contains(&parameter.to_owned()) {
                return Err(at_parameter.error(format!(
                    "expected each parameter once, but `{parameter}` is there twice"
                )));
            }
            if parameters.len() == MAX_BOUND {
                return Err(at_parameter.error(format!("expected at most {MAX_BOUND} parameters")));
            }
            parameters.push(parameter.to_owned());
        }
    }
    if sort != Sort::Variable {
        lexer.expect("=")?;
    }
    Ok(heads
        .insert_full(
            name.to_owned(),
            Head { sort, parameters, variables, file, span: at_name.span() },
        )
        .0)
}

fn new_name<'s>(lexer: &mut Lexer<'s>, what: &str) -> Result<&'s str, Diagnostic> {
    let at_name = *lexer;
    let name = lexer.word(what)?;
    let usual = Keyword::SPELLINGS.iter().map(|&(usual, _)| usual);
    if usual.chain(["tau", "atom", "not", "literal"]).contains(&name) {
        return Err(at_name.expected("a name that is not a keyword"));
    }
    Ok(name)
}

/// The error for text that opens no entry, with the spelling that other tools' users will want.
fn no_entry(lexer: Lexer) -> Diagnostic {
    let error = lexer.expected("`expr`, `proc`, `const`, `var`, `stm` or `assert`");
    let near = |word| {
        ["expr", "proc", "const", "var", "stm", "assert"]
            .into_iter()
            .find(|opener| is_slip(word, opener))
    };
    let help = match (lexer.peek(), lexer.tokens().nth(1)) {
        (Token::Word(word), Some(Token::Word(name)))
            if ["agent", "process", "def", "let"].contains(&&word.to_lowercase()[..]) =>
        {
            format!("a process is defined as `proc {name} = ...;`")
        }
        (Token::Word("set"), _) => {
            "there are no named sets: list the names in the hiding, as in `(P) \\ {a, b}`"
                .to_owned()
        }
        (Token::Word(word), _) if let Some(opener) = near(word) => {
            format!("did you mean `{opener}`?")
        }
        (Token::Word(name), Some(Token::Symbol("="))) => {
            format!(
                "write `proc {name} = ...;` for a process, `expr {name} = ...;` for an expression, \
                 or `assert` before a claim"
            )
        }
        (Token::Word(_), Some(Token::Symbol(":"))) => {
            "this looks like a law, and those go to `laws check`".to_owned()
        }
        (Token::Word("atccs"), Some(Token::Symbol("-"))) => {
            "this looks like saved evidence, which `check` verifies".to_owned()
        }
        (Token::Symbol("*" | "%" | "-" | "/"), _) => "a comment starts with `#` or `//`".to_owned(),
        _ => "a claim is written `assert CLAIM;`".to_owned(),
    };
    error.help(help)
}
