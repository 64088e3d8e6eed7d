//! Checks a set of laws, and uses them if they are sound: `cargo run --example check_laws [FILE]`.

use atccs_norm::{Equality, LawSet, Options, Soundness};

const LAWS: &str = "
    (rewrite unit (orElse ?M retry) ?M)
    (rewrite soak (orElse (rd ?a (wt ?a end)) end) end)";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::env::args().nth(1).map_or(Ok(LAWS.to_owned()), std::fs::read_to_string)?;
    let (set, options) = (text.parse::<LawSet>()?, Options::default());
    for law in set.laws() {
        match law.counterexample(Equality::Logs, &options.limits)? {
            None => println!("{law}\n  keeps logs"),
            Some(why) => println!("{law}\n  changes a log in state {}", why.bag()),
        }
    }
    match set.check(Equality::Effects, &options.limits)? {
        Soundness::Sound(laws) => {
            let input = "(rd x.wt x.end orElse retry) orElse end".parse()?;
            let result = laws.normalize(&input, &options)?;
            println!("{}", result.certificate().derivation(&options.limits)?);
            Ok(())
        }
        Soundness::Unsound(law, why) => {
            let [left, right] = why.sides();
            Err(format!("{} is unsound: {left} and {right} differ in {}", law.name(), why.bag())
                .into())
        }
    }
}
