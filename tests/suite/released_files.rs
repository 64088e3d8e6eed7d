//! A program that uses every public item about files, claims, limits and monitors. It must go on
//! compiling and passing in every later release: add to it, and change nothing that it has.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use atccs_norm::{
    Assertion, Bag, Certificate, Change, Claim, Compared, Definitions, DefinitionsBuilder, Error,
    ErrorKind, Evidence, Expression, Judgement, LimitField, Limits, Liveness, Monitor, Parsed,
    Process, Progress, Relation, Simplified, SimplifyOptions, Verdict, Warning, explore, simplify,
    verify,
};

fn is_shared<T: Clone + Debug + Send + Sync + 'static>() {}
fn is_value<T: Clone + Debug + Eq + Hash + Send + Sync + 'static>() {}
fn is_shown<T: Display>() {}

#[test]
fn the_ordinary_traits() {
    is_value::<(Bag, Warning, Parsed<Expression>, Limits, LimitField, Progress, ErrorKind)>();
    is_value::<(SimplifyOptions, Claim, Assertion)>();
    is_shared::<(Definitions, DefinitionsBuilder, Monitor, Judgement, Evidence, Error)>();
    is_shared::<(Simplified, Change)>();
    is_shown::<Bag>();
    is_shown::<Warning>();
    is_shown::<Assertion>();
    is_shown::<LimitField>();
    is_shown::<Progress>();
    #[cfg(feature = "cli")]
    let _: fn() -> std::process::ExitCode = atccs_norm::run_command_line;
}

#[test]
fn bags() -> Result<(), Error> {
    let bag = Bag::from_counts([("b", 1), ("a", 2)])?;
    assert_eq!(bag, "{a, b, a}".parse()?);
    assert_eq!(bag.iter().collect::<Vec<_>>(), [("a", 2), ("b", 1)]);
    assert!(bag.count("a") == 2 && bag.len() == 3 && Bag::new().is_empty() && Bag::default() < bag);
    Ok(())
}

#[test]
fn definitions_and_claims() -> Result<(), Error> {
    let limits = Limits::default();
    let builder: DefinitionsBuilder = Definitions::builder().limits(limits).constant("N", 2);
    let model = builder
        .file("model", "const N = 1; expr Take = rd a^N.end; proc Tick = tick.Tick;")
        .file(
            "claims",
            "assert not Tkae = Take;\nassert Tick ~weak Tick literal; assert deadlock-free Tick;",
        )
        .build()?;
    let warning: &Warning = &model.warnings()[0];
    assert_eq!((warning.origin(), warning.position()), ("claims", (1, 12)));
    assert!(warning.message().contains("variable") && warning.help().is_some());

    let Parsed { value, warnings, .. } = model.expression("Take")?;
    assert_eq!((value.to_string(), warnings), ("rd a.rd a.end".to_owned(), vec![]));
    let _: Process = model.process("Tick")?.value;
    assert!(model.assertion("end != retry")?.value.is_negated());

    assert_eq!(model.assertions().len(), 3);
    for assertion in model.assertions() {
        let assertion: Assertion = assertion?;
        let Judgement { holds, evidence, .. } = verify(&assertion, &limits)?;
        assert!(holds && assertion.origin() == "claims");
        match (assertion.claim(), evidence) {
            (
                Claim::Expressions(_, Relation::Equal, _),
                Evidence::Expressions(Verdict::Fails(_)),
            ) => {
                assert_eq!(assertion.line(), 1)
            }
            (Claim::Processes(..), Evidence::Processes(Compared::Bisimilar(_))) => {
                assert!(assertion.is_literal())
            }
            (Claim::DeadlockFree(_), Evidence::DeadlockFree(liveness)) => {
                assert!(Liveness::holds(&liveness))
            }
            other => panic!("{other:?}"),
        }
    }
    assert!(
        Definitions::parse("")?.warnings().is_empty() && "expr".parse::<Definitions>().is_err()
    );
    Ok(())
}

#[test]
fn simplifying() -> Result<(), Error> {
    let mut options = SimplifyOptions::default();
    (options.serial, options.threads, options.limits) = (true, Some(1), Limits::default());
    let file = "expr A = rd a.wt a.end orElse end;";
    let simplified: Simplified = simplify(file, &Definitions::default(), &options)?;
    assert_eq!(simplified.text(), "expr A = end;");
    assert!(simplified.warnings().is_empty() && simplified.notes().is_empty());
    let change: &Change = &simplified.changes()[0];
    assert_eq!(
        (change.position(), change.before(), change.after()),
        ((1, 10), &file[9..33], "end")
    );
    let certificates: Vec<&Certificate> = change.certificates().collect();
    assert_eq!(certificates[0].right(), Expression::end());
    Ok(())
}

#[test]
fn an_error_names_a_field_of_the_limits() {
    let mut limits = Limits::default();
    limits.max_expansion = 10;
    let error = Definitions::builder()
        .limits(limits)
        .file("huge", "expr A = rd a^9999.end;")
        .build()
        .unwrap_err();
    assert_eq!((error.kind(), error.limit()), (ErrorKind::Limit, Some(LimitField::MaxExpansion)));
    assert!(error.to_string().contains("`Limits::max_expansion`") && error.position().is_some());
    let others = [LimitField::MaxActions, LimitField::MaxSteps, LimitField::MaxStates];
    assert_eq!(others.map(|field| field.to_string()), ["max_actions", "max_steps", "max_states"]);
}

#[test]
fn a_long_call_reports_progress_and_can_be_cancelled() -> Result<(), Error> {
    let (switch, states) = (Monitor::new(), Arc::new(AtomicU64::new(0)));
    let (inner, seen) = (switch.clone(), states.clone());
    let monitor = switch.clone().on_progress(move |Progress { unit, done, total, .. }| {
        if unit != Progress::STEPS && total.is_none() && done > 0 {
            seen.store(done, Ordering::Relaxed);
            inner.cancel();
        }
    });
    let endless: Process = "*a.b.c | *d.e.f".parse()?;
    let outcome = monitor.watch(|| explore(&endless, &Limits::default()));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(switch.is_cancelled() && states.load(Ordering::Relaxed) > 0);
    assert!(explore(&"a".parse()?, &Limits::default())?.is_complete());
    Ok(())
}

#[test]
fn simplifying_a_named_file_with_constants() -> Result<(), Error> {
    let file = "expr A = Take\r\n  orElse rd a.rd b^N.end; # dead\r\n";
    let builder = Definitions::builder().file("lib", "expr Take = rd a.end;").constant("N", 2);
    let simplified = builder.simplify("model", file, &SimplifyOptions::default())?;
    assert_eq!(simplified.text(), "expr A = Take;\r\n");
    assert_eq!(simplified.warnings()[0].origin(), "model");
    assert_eq!(
        simplified.changes()[0].to_string(),
        "Take orElse rd a.rd b^N.end\n  becomes Take\n  without the comment # dead"
    );
    Ok(())
}

#[test]
fn an_error_has_a_message_and_a_help() -> Result<(), Error> {
    let located = Definitions::parse("proc Tick = tick.Tick;")?.process("Tikc(1)").unwrap_err();
    assert!(located.to_string().starts_with(&format!("<input>:1:1: {}\n", located.message())));
    assert_eq!(located.help(), Some("did you mean `Tick`?"));

    let (mut options, nil) = (atccs_norm::ProcessOptions::default(), "0".parse()?);
    options.serial = true;
    let weak = atccs_norm::Equivalence::Weak.into();
    let plain = atccs_norm::compare(&nil, weak, &nil, &options).unwrap_err();
    assert_eq!(plain.to_string(), format!("{} ({})", plain.message(), plain.help().unwrap()));
    Ok(())
}

#[test]
fn a_condition_is_read_under_the_constants() -> Result<(), Error> {
    let model = Definitions::builder().file("model", "const N = 1;").constant("N", 2).build()?;
    let Parsed { value, warnings, .. } = model.condition("c[0..N] <= N")?;
    assert_eq!((value, warnings), ("c_0 + c_1 <= 2".parse()?, vec![]));
    assert_eq!(model.condition("c[0..M] <= 1").unwrap_err().position(), Some((1, 6)));
    Ok(())
}

#[test]
fn evidence_of_any_kind_is_checked_by_one_call() -> Result<(), Box<dyn std::error::Error>> {
    use atccs_norm::{Grounds, ProcessOptions, Proof, PropertyVerdict, verify_with};
    is_shared::<Proof>();
    let mut options = ProcessOptions::default();
    options.threads = Some(1);
    let claims = r"assert end orElse M = end; assert a.'a ~async 0;
                   assert (*go.free.'free) \ {free=1} always free <= 1;";
    for assertion in Definitions::parse(claims)?.assertions() {
        let found = match verify_with(&assertion?, &options)?.evidence {
            Evidence::Expressions(Verdict::Holds(proof)) => Proof::Certificate(proof),
            Evidence::Processes(Compared::Bisimilar(proof)) => Proof::Bisimulation(proof),
            Evidence::Property(PropertyVerdict { grounds: Grounds::Proof(proof), .. }) => {
                Proof::Safety(proof)
            }
            other => panic!("{other:?}"),
        };
        let mut file = Vec::new();
        found.write_to(&mut file)?;
        let text = str::from_utf8(&file)?;
        let read = Proof::check(text, &options.limits)?;
        assert_eq!(std::mem::discriminant(&read), std::mem::discriminant(&found));
        let (cut, _) = text.trim_end().rsplit_once('\n').unwrap();
        assert_eq!(Proof::check(cut, &options.limits).unwrap_err().kind(), ErrorKind::Invalid);
    }
    assert_eq!(Proof::check(claims, &options.limits).unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}
