//! A user's laws, admitted only once they are proved sound.

use crate::api::Error;
use crate::egraph::RewriteSet;
use crate::laws::{Witness, counterexample};
use crate::term::{Law, Limits};

/// An unsound law, with its counterexample.
pub(crate) struct Refusal {
    pub law: Law,
    pub witness: Witness,
}

/// Compiles `laws`, or refuses the first that is unsound.
pub(crate) fn sound_rules(
    laws: Vec<Law>,
    limits: &Limits,
) -> Result<Result<RewriteSet, Box<Refusal>>, Error> {
    for law in &laws {
        if let Some(witness) = counterexample(law, limits)? {
            return Ok(Err(Box::new(Refusal { law: law.clone(), witness })));
        }
    }
    Ok(Ok(RewriteSet::new(laws)))
}
