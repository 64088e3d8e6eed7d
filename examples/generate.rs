//! Generates transactions, and simplifies each with a proof: `cargo run --example generate`.

use atccs_norm::{Equality, Error, Expression, Form, Options, check, normalize};

/// Serves the first of `lanes` that has a job. A naive generator adds a case for every pair, too.
fn dispatcher(lanes: usize) -> Result<Expression, Error> {
    let served = Expression::wt("served", Expression::end())?;
    let job = |lane: usize, then: Expression| Expression::rd(&format!("job{lane}"), then);
    let mut cases = Expression::retry();
    for lane in 0..lanes {
        cases = cases.or_else(job(lane, served.clone())?);
        for other in 0..lane {
            cases = cases.or_else(job(lane, job(other, served.clone())?)?);
        }
    }
    Expression::rd("worker", cases)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Keeping logs makes the result safe to put into any process.
    let mut options = Options::default();
    (options.form, options.equality) = (Form::Factored, Equality::Logs);
    for lanes in 1..=4 {
        let generated = dispatcher(lanes)?;
        let result = normalize(&generated, &options)?;
        let simple = result.expression();
        println!("{} nodes become {}: {simple}", generated.size(), simple.size());

        // Whoever is handed the certificate can check it without trusting the search.
        let mut saved = Vec::new();
        result.certificate().write_to(&mut saved)?;
        let proved = check(str::from_utf8(&saved)?, &options.limits)?;
        assert_eq!((proved.left(), proved.right()), (generated, simple));
    }
    Ok(())
}
