//! The interpreter for each explorer.

use super::interface::{Explorer, Interpreter, World};
use super::literal::Literal;
use super::reduced::{Reduced, SoupRules};
use crate::term::{Limit, Limits, Proc, Program};

/// An interpreter for `roots`, and for what they become.
pub fn interpreter<'a>(
    program: &'a Program,
    roots: &[Proc],
    explorer: Explorer,
    world: World,
    limits: &Limits,
) -> Result<Box<dyn Interpreter + 'a>, Limit> {
    if explorer == Explorer::Literal {
        return Ok(Box::new(Literal::new(program, world, limits)));
    }
    let rules = SoupRules::new(program, roots, explorer, world, limits)?;
    Ok(Box::new(Reduced::new(rules, limits)))
}
