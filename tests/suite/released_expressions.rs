//! A program that uses every public item about expressions and laws. It must go on compiling and
//! passing as it stands: add to it, and never edit it.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;

use atccs_norm::{
    Bag, Branch, Certificate, Commit, Counterexample, Derivation, DerivationStep, Engine, Equality,
    Error, ErrorKind, Expression, Form, Law, LawSet, Limits, NormalForm, Options, Relation, Shape,
    SoundLaws, Soundness, Verdict, check, normalize, prove,
};

const TOUCH: &str = "rd a.wt a.end orElse end";

#[test]
fn the_types_have_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn value<T: Clone + Debug + Eq + Hash + Send + Sync + 'static>() {}
    fn text<T: Display + std::str::FromStr<Err = Error>>() {}
    fn setting<T: Copy + Default>() {}
    fn unwind_safe<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    shared::<(Certificate, Counterexample, NormalForm, SoundLaws, Soundness, Verdict)>();
    value::<(Branch, Commit, Derivation, DerivationStep, Expression, Law, LawSet)>();
    value::<(Engine, Equality, Form, Options, Relation, Shape<'static, u8>)>();
    unwind_safe::<(Certificate, Counterexample, Expression, NormalForm, Verdict)>();
    setting::<(Engine, Equality, Form, Limits, Options)>();
    text::<Expression>();
    text::<LawSet>();
    let relations = [Relation::Equal, Relation::Above, Relation::SameLogs, Equality::Logs.into()];
    assert_eq!(relations.map(|relation| relation.to_string()), ["=", ">=", "===", "==="]);
    assert_eq!(Equality::default().to_string(), "=");
}

#[test]
fn normalising_and_checking() -> Result<(), Error> {
    let input = Expression::parse(TOUCH)?;
    assert_eq!(Expression::from_sexp(&input.to_sexp())?.to_string(), TOUCH);
    for (form, engine, equality, expected) in [
        (Form::Minimal, Engine::Auto, Equality::Effects, "end"),
        (Form::Factored, Engine::Egraph, Equality::Effects, "end"),
        (Form::Paper, Engine::Direct, Equality::Effects, TOUCH),
        (Form::Minimal, Engine::Direct, Equality::Logs, TOUCH),
    ] {
        let mut options = Options::default();
        (options.form, options.engine, options.equality) = (form, engine, equality);
        options.limits = Limits::default();
        let result: NormalForm = normalize(&input, &options)?;
        assert_eq!(result.expression(), expected.parse()?);
        assert_eq!((result.is_minimal(), result.is_cut_short()), (form == Form::Minimal, false));

        let mut bytes = Vec::new();
        result.certificate().write_to(&mut bytes).unwrap();
        let read: Certificate = check(std::str::from_utf8(&bytes).unwrap(), &options.limits)?;
        assert_eq!((read.left(), read.right()), (input.clone(), result.expression()));
        assert_eq!(read.relation(), Relation::from(equality));
    }
    assert_eq!(check("", &Limits::default()).unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}

#[test]
fn building_walking_and_running() -> Result<(), Error> {
    let (take, limits) =
        (Expression::rd("a", Expression::wt("b", Expression::end())?)?, Limits::default());
    let open = take.clone().or_else(Expression::variable("M")?.or_else(Expression::retry()));
    assert_eq!((open.size(), open.subexpressions().count()), (7, 7));
    assert_eq!(open.shape().operands().next(), Some(take.clone()));
    assert_eq!(take.shape().map(|body| body.size()), Shape::Rd("a", 2));
    let letters = open.fold(|shape: Shape<String>| match shape {
        Shape::End | Shape::Retry => String::new(),
        Shape::Variable(name) => name.to_owned(),
        Shape::Rd(name, rest) | Shape::Wt(name, rest) => format!("{name}{rest}"),
        Shape::OrElse(left, right) => left + &right,
    });
    assert_eq!(letters, "abM");

    let branches: Vec<Branch> = open.branches(&limits)?;
    let Commit { reads, writes, state, .. } = take.evaluate(&"{a^2}".parse()?, &limits)?.unwrap();
    assert_eq!((&branches[0].reads, &branches[0].writes), (&reads, &writes));
    assert_eq!((branches[1].variable.as_deref(), state), (Some("M"), "{a, b}".parse::<Bag>()?));
    Ok(())
}

#[test]
fn proving_and_refuting() -> Result<(), Error> {
    let limits = Limits::default();
    let (left, right) = ("wt a.M orElse M".parse()?, "wt a.M".parse()?);
    let Verdict::Holds(certificate) = prove(&left, Relation::Equal, &right, &limits)? else {
        panic!()
    };
    let derivation: Derivation = certificate.derivation(&limits)?;
    let [DerivationStep { rule, result, .. }] = derivation.steps() else { panic!("{derivation}") };
    assert_eq!((derivation.start(), &rule[..], result), (&left, "absWt", &right));
    assert!(derivation.to_latex().contains("\\simeq"));

    let (left, right) = ("rd a.rd a.M".parse()?, "rd a.M".parse()?);
    let Verdict::Fails(why) = prove(&left, Relation::Above, &right, &limits)? else { panic!() };
    assert_eq!((why.state(), why.bag()), (BTreeMap::from([("a".into(), 1)]), "{a}".parse()?));
    assert_eq!(why.substitution(), BTreeMap::from([("M".into(), Expression::end())]));
    assert_eq!(why.sides()[1], "rd a.end".parse()?);
    assert!(why.is_smallest() && matches!(why.outcomes(), [None, Some(_)]));
    assert_eq!(why.processes(&limits)?[1].to_string(), "atom(rd a.end).'w");
    Ok(())
}

#[test]
fn using_laws() -> Result<(), Error> {
    let (options, limits) = (Options::default(), Limits::default());
    let builtin = LawSet::builtin(Equality::Effects);
    assert_eq!(builtin.to_string().parse::<LawSet>()?, builtin);
    let Soundness::Unsound(law, _) = builtin.check(Equality::Logs, &limits)? else { panic!() };
    assert_eq!((law.name(), law.to_string()), ("absRw", format!("absRw: {TOUCH} = end")));
    assert!(law.counterexample(Equality::Effects, &limits)?.is_none());

    let set: LawSet = law.to_sexp().parse()?;
    let Soundness::Sound(laws) = set.check(Equality::Effects, &limits)? else { panic!() };
    assert_eq!(laws.set().laws(), [law]);
    let (touch, end) = (TOUCH.parse()?, Expression::end());
    assert_eq!(laws.normalize(&touch, &options)?.expression(), end);
    assert!(matches!(laws.prove(&touch, Relation::Equal, &end, &limits)?, Verdict::Holds(_)));
    assert_eq!(
        laws.prove(&end, Relation::SameLogs, &end, &limits).unwrap_err().kind(),
        ErrorKind::Input
    );
    Ok(())
}

#[test]
fn what_is_proved_about_length() -> Result<(), Error> {
    let result = normalize(&TOUCH.parse()?, &Options::default())?;
    assert_eq!(result.lower_bound(), None::<usize>);
    assert!(result.certificate().is_shortest(&Limits::default())?);
    Ok(())
}

#[test]
fn answers_display_in_the_command_lines_words() -> Result<(), Error> {
    let (limits, touch) = (Limits::default(), Expression::parse(TOUCH)?);
    let result = normalize(&touch, &Options::default())?;
    let commit = touch.evaluate(&"{a}".parse()?, &limits)?.unwrap();
    let holds = prove(&touch, Relation::Equal, &Expression::end(), &limits)?;
    let fails = prove(&"rd a.M".parse()?, Relation::Equal, &"M".parse()?, &limits)?;
    let Verdict::Fails(why) = &fails else { panic!("{fails}") };
    let unsound = "bad: M = retry".parse::<LawSet>()?.check(Equality::Effects, &limits)?;
    assert_eq!(result.certificate().to_string(), format!("{TOUCH} = end"));
    assert_eq!(LawSet::default().check(Equality::Logs, &limits)?.to_string(), "sound");
    assert!(why.to_string().starts_with("in state {}, with M := end\n  the left side retries\n"));
    assert_eq!(fails.to_string(), format!("fails: {why}"));
    for (shown, start, _arguments) in [
        (result.to_string(), "end", format!("'{TOUCH}'")),
        (format!("commit: {commit}"), "commit: reads {a}", format!("eval '{TOUCH}' --state a")),
        (holds.to_string(), "holds", format!("prove '{TOUCH}' end")),
        (fails.to_string(), "fails: in state", "prove 'rd a.M' M".to_owned()),
        (unsound.to_string(), "unsound: bad\n  end = retry", "laws check -".to_owned()),
    ] {
        assert!(shown.starts_with(start), "{shown}");
        #[cfg(feature = "cli")]
        assert_eq!(
            crate::common::Folder::new().feed(&_arguments, "bad: M = retry").out,
            shown + "\n"
        );
    }
    Ok(())
}
