//! A program that uses every public item on transactions over variables. It must go on compiling
//! as it is: add to it, and change nothing.

use atccs_norm::{
    Definitions, Error, Evidence, Grounds, Limits, Liveness, Outcome, Value, Values, Verdict,
    verify,
};

const MODEL: &str = "var n in 0..=1 = 1;
var open in bool = true;
var mode in {idle, busy} = idle;
stm Take = { check n > 0; n -= 1; mode := busy; return open };
stm Give = n += 1;";

fn evidence(claim: &str) -> Result<Evidence, Error> {
    let assertion = Definitions::parse(MODEL)?.assertion(claim)?.value;
    Ok(verify(&assertion, &Limits::default())?.evidence)
}

#[test]
fn a_transaction_runs_on_values() -> Result<(), Error> {
    let (model, limits) = (Definitions::parse(MODEL)?, Limits::default());
    let (take, give) = (model.expression("Take")?.value, model.expression("Give")?.value);
    let (first, empty): (Values, Values) = (model.values("{}")?, model.values("{n = 0}")?);
    assert_eq!((first.iter().len(), first.get("n")), (3, Some(&Value::Number(1))));

    let Outcome::Commit { changes, result, .. } = take.run(&first, &limits)? else { panic!() };
    assert_eq!(changes.get("mode"), Some(&Value::Word("busy".to_owned())));
    assert_eq!((changes.is_empty(), result), (false, Some(Value::Bool(true))));
    assert_eq!(take.run(&empty, &limits)?, Outcome::Retry);

    let (values, error) = give.range_error(&limits)?.unwrap();
    assert_eq!((error.position().0, take.range_error(&limits)?), (5, None));
    assert_eq!(give.run(&values, &limits)?, Outcome::RangeError(error));
    Ok(())
}

#[test]
fn a_counterexample_has_values() -> Result<(), Error> {
    let Evidence::Expressions(Verdict::Fails(found)) = evidence("Take >= { }")? else { panic!() };
    let (values, [left, right]) = found.transactions().unwrap();
    assert_eq!(values.get("n").unwrap().to_string(), "0");
    assert_eq!([left, right].map(Outcome::to_string), ["retries", "changes nothing"]);
    Ok(())
}

#[test]
fn runs_have_values() -> Result<(), Error> {
    let Evidence::Property(verdict) = evidence("atom(Take) reaches n = 0")? else { panic!() };
    let Grounds::Run(run) = &verdict.grounds else { panic!() };
    assert_eq!(run.values.to_string(), "n = 1, open = true, mode = idle");
    assert_eq!(run.steps[0].step.changes.to_string(), "n = 0, mode = busy");
    assert_eq!(&run.steps[0].step.values, run.last_values());

    let stuck = evidence("deadlock-free atom(Take)^2")?;
    let Evidence::DeadlockFree(Liveness::Deadlocks(found)) = stuck else { panic!() };
    assert_eq!((&found.values, found.is_shortest), (run.last_values(), true));
    assert!(found.threads[0].blocked_at.as_ref().unwrap().contains("check n > 0"));

    let Evidence::Property(verdict) = evidence("*ask.atom(Take) always n = 0 or mode = idle")?
    else {
        panic!()
    };
    assert!(
        matches!(verdict.grounds, Grounds::Proof(proof) if proof.serial_invariants().is_some())
    );

    let error = evidence("give.atom(Give) always true").unwrap_err();
    assert_eq!(error.run().unwrap().steps[0].step.label, "give");
    Ok(())
}

#[test]
fn fair_runs() -> Result<(), atccs_norm::Error> {
    use atccs_norm::{
        Claim, CountedRun, Definitions, Grounds, Modality, ProcessOptions, check_property,
        check_response,
    };

    let file = Definitions::parse(
        "var open in bool = false; var inside in bool = false;
         proc House = Door | atom { check open; inside := true };
         proc Door = atom { open := not open }.Door;
         assert House whenever open eventually inside;",
    )?;
    let (assertion, options) = (file.assertions().next().unwrap()?, ProcessOptions::default());
    let Claim::Response(house, open, inside) = assertion.claim() else { panic!() };
    assert!(check_property(house, Modality::AlwaysEventually, open, &options)?.holds);
    let Grounds::Run(run) = check_response(house, open, inside, &options)?.grounds else {
        panic!()
    };
    let CountedRun { cycle, steps, threads, .. } = &run;
    assert_eq!((*cycle, steps.len(), threads[0].blocked_after), (Some(1), 3, Some(2)));
    assert!(run.to_string().contains("Then this cycle") && run.to_dot().contains("2 -> 1"));
    Ok(())
}
