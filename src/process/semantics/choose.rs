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
    let mut rules = SoupRules::new(program, roots, world, limits)?;
    (rules.drains, rules.is_stepwise) = (explorer.drains(), explorer == Explorer::Stepwise);
    Ok(Box::new(Reduced::new(rules, limits)))
}
