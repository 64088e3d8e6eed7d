//! One target for each parser, for `cargo fuzz` and for a quick seeded run among the tests.
//! Each takes any bytes, and panics only if it finds a fault. Normal builds lack this module.

use crate::api::{
    Bisimulation, Certificate, Claim, Definitions, Engine, Error, ErrorKind, Expression, Given,
    Grounds, Options, Process, ProcessOptions, Reader, SafetyProof, SimplifyOptions, Syntax,
    check_property, explore_with, normalize, simplify, verify,
};
use crate::laws::{Unanswered, counterexample};
use crate::oracle;
use crate::syntax::{Sort, Source, parse_laws, print_law, print_process};
use crate::term::{Equality, Limits, on_deep_stack};

/// Takes a text, and says whether it was accepted.
pub type Target = fn(&Source) -> Result<(), Error>;

/// The targets, by name.
pub const TARGETS: [(&str, Target); 10] = [
    ("expression", |source| expression(source, Syntax::Text)),
    ("sexp", |source| expression(source, Syntax::Sexp)),
    ("process", process),
    ("laws", laws),
    ("claims", claims),
    ("certificate", certificate),
    ("bisimulation", |source| Bisimulation::read(source, &LIMITS, Some(1)).map(drop)),
    ("property", property),
    ("safety", safety),
    ("stm", stm),
];

const LIMITS: Limits =
    Limits { max_actions: 10_000, max_steps: 100_000, max_states: 50, max_expansion: 20_000 };

/// Decodes `bytes` and runs the target called `name`. Returns whether they were accepted.
pub fn run(name: &str, bytes: &[u8]) -> bool {
    let (_, target) =
        TARGETS.iter().find(|(known, _)| *known == name).expect("a target of this name");
    let Ok(source) = Source::read("fuzz", bytes) else { return false };
    let outcome = on_deep_stack(|| target(&source)).expect("a thread");
    if let Err(error) = &outcome {
        assert_ne!(error.kind(), ErrorKind::Internal, "{error}");
    }
    outcome.is_ok()
}

fn expression(source: &Source, syntax: Syntax) -> Result<(), Error> {
    let expression = Reader::new(&definitions(&[])?).expression(source, syntax, true)?;
    let text = expression.to_string();
    assert_eq!(
        Expression::parse(&text).expect("what is printed reads back").to_sexp(),
        expression.to_sexp()
    );
    assert_eq!(
        Expression::from_sexp(&expression.to_sexp())
            .expect("what is printed reads back")
            .to_string(),
        text
    );
    for engine in [Engine::Direct, Engine::Auto] {
        normalize(&expression, &Options { engine, limits: LIMITS, ..Options::default() })?;
    }
    Ok(())
}

fn definitions(sources: &[&Source]) -> Result<Definitions, Error> {
    Definitions::load(sources.iter().copied().cloned().collect(), &Given::default(), &LIMITS)
}

fn process(source: &Source) -> Result<(), Error> {
    let none = definitions(&[])?;
    let printed = |process: &Process| print_process(&process.program, process.root);
    let process = Reader::new(&none).process(source)?;
    check_size(&process)?;
    let text = printed(&process);
    assert_eq!(printed(&Process::parse(&text, "").expect("what is printed reads back")), text);
    let manners = [(false, false), (true, false), (false, true)];
    for (literal, serial) in manners.into_iter().filter(|_| text.len() < 200) {
        let options = ProcessOptions { literal, serial, threads: Some(1), limits: LIMITS };
        explore_with(&process, true, &options)?.to_dot();
    }
    Ok(())
}

/// Counts can make a short text stand for a process that is too large to print.
fn check_size(process: &Process) -> Result<(), Error> {
    Ok(crate::syntax::check_printable(&process.program, &[process.root], &LIMITS)?)
}

fn laws(source: &Source) -> Result<(), Error> {
    for law in parse_laws(source)? {
        let text = print_law(&law);
        assert_eq!(
            print_law(
                &parse_laws(&source.with_text(&text)).expect("what is printed reads back")[0]
            ),
            text
        );
        if let Err(internal @ Unanswered::Internal(_)) =
            counterexample(Equality::Effects, &law, &LIMITS)
        {
            return Err(internal.into());
        }
    }
    Ok(())
}

fn claims(source: &Source) -> Result<(), Error> {
    for assertion in definitions(&[source])?.assertions() {
        let assertion = assertion.expect("a file that was read has no errors left");
        if let Claim::DeadlockFree(process) | Claim::Processes(process, ..) = assertion.claim() {
            check_size(process)?;
        }
    }
    Ok(())
}

/// A file with `var` and `stm`: its transactions are translated and run, and its claims decided.
fn stm(source: &Source) -> Result<(), Error> {
    let file = definitions(&[source])?;
    let library = &file.module().library;
    let run = |name: &str| {
        let transaction = file.expression(name)?.value;
        transaction.range_error(&LIMITS)?;
        transaction.run(&library.initial_values(), &LIMITS).map(drop)
    };
    let transactions =
        file.module().heads.iter().filter(|(_, head)| head.sort == Sort::Transaction);
    let runs = transactions.map(|(name, _)| run(name));
    let verdicts = file.assertions().map(|assertion| verify(&assertion?, &LIMITS).map(drop));
    let options = SimplifyOptions { serial: false, threads: Some(1), limits: LIMITS };
    let simplified = simplify(source.text(), &file, &options).map(drop);
    let mut errors = runs.chain(verdicts).chain([simplified]).filter_map(Result::err);
    errors.find(|error| error.kind() == ErrorKind::Internal).map_or(Ok(()), Err)
}

fn property(source: &Source) -> Result<(), Error> {
    let assertion = Reader::new(&definitions(&[])?).assertion(source)?;
    let Claim::Property(process, modality, condition) = assertion.claim() else { return Ok(()) };
    assert_eq!(condition.to_string().parse().as_ref(), Ok(condition));
    check_size(process)?;
    let (literal, serial) = (assertion.is_literal(), assertion.is_serial());
    let options = ProcessOptions { literal, serial, threads: Some(1), limits: LIMITS };
    check_property(process, *modality, condition, &options).map(drop)
}

fn safety(source: &Source) -> Result<(), Error> {
    let proof = SafetyProof::read(source, &LIMITS)?;
    let options = ProcessOptions { literal: true, serial: true, threads: Some(1), limits: LIMITS };
    let verdict = check_property(proof.process(), proof.modality(), proof.condition(), &options);
    let has_run = verdict.is_ok_and(|verdict| matches!(verdict.grounds, Grounds::Run(_)));
    assert!(!has_run, "a false claim of safety was accepted");
    Ok(())
}

fn certificate(source: &Source) -> Result<(), Error> {
    let proved = Certificate::read(source, &LIMITS)?.0.script;
    assert!(
        !matches!(
            oracle::difference(
                Equality::Effects,
                &proved.terms,
                [proved.left, proved.right],
                1_000
            ),
            Ok(Some(_))
        ),
        "the kernel accepted a false equation"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::syntax::{Lexer, Token};
    use crate::testing::Workloads;

    const STM: &str = "const K = 2; var x in -1..=K = 0; var n in nat = 0; var m in {on, off} = on;
        var a[0..K][1..2] in bool = false; var c[0..2] in 0..2 = 0;
        stm F(i) = if i >= K then return 0 else return c[i] + F(i + 1);
        stm T(var v, M) = { let u = v * 2 / K % 3; M; v := u } orElse retry;
        stm A = { check m = on => all i in 0..K: not a[i][1]; n += 1; T(x, { m := off; x -= 1 }) };
        stm B = orElse i in 0..=1: { check any j in 0..i: c[0..2] > j; for j in 0..K: c[j] := 0 };
        proc P = atom(let r = F(0)).if r > 0 then atom { A; n -= 1 } else atom(B orElse { });
        assert A >= B; assert not { B; return x } = { }; assert P | P always n <= 2 or m != off;";

    const SEEDS: [&str; 10] = [
        "rd a.wt k'.(end orElse READ(é).retry) ⊔ orElse i in 0..2: wt c[i]^2.end # why",
        "(orElse (rd a (wt \"k'\" end)) retry (rd b end))",
        "(*(a & 'b).c! | atom(rd k.end orElse end).tau.0) \\ {k=1} | (a.'b +> 'c.0) | a + tau",
        include_str!("../rules/extra.laws"),
        include_str!("../examples/choice.atccs"),
        include_str!("../tests/formats/v1.cert"),
        "atccs-bisimulation 1\nproc P = a.'a;\nassert P ~async 0;\n\
         relation async\nstate 0 P\nstate 1 0\npair 0 1\nend\n",
        "(atom(rd a.wt c[1].end) | a.'a) \\ {a=2, c[0..2]} always reaches a - 2*c[0..2] < 1 serial",
        include_str!("../tests/formats/v1.safe"),
        STM,
    ];

    /// Most changes to bytes end in the parser, and these get further. For a longer run, set
    /// `FUZZ_ROUNDS`.
    #[test]
    fn transactions_do_not_mind_what_is_done_to_their_tokens() {
        let rounds = std::env::var("FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
        let source = Source::new("seed", STM);
        let (rng, mut lexer, mut seed) =
            (&mut Workloads::seeded(rounds).0, Lexer::new(&source), Vec::new());
        while lexer.peek() != Token::Eof {
            seed.push(source.slice(lexer.span()));
            lexer.advance();
        }
        let classes = [
            "0 1 2 3 K x n i j u v r 4294967294 9223372036854775807",
            "+ - * / %",
            ">= > <= != = and or =>",
            ":= += -=",
            "on off m true false",
            "A B M F T P retry",
            "check return all any for orElse not",
            ".. ..= ^ ' ⊔",
        ];
        let classes = classes.map(|class| class.split(' ').collect::<Vec<_>>());
        let mut accepted = 0;
        for _ in 0..rounds {
            let mut tokens = seed.clone();
            for _ in 0..rng.random_range(1..3) {
                let (at, from) =
                    (rng.random_range(0..tokens.len()), rng.random_range(0..seed.len()));
                if let Some(class) = classes.iter().find(|class| class.contains(&tokens[at])) {
                    tokens[at] = class[from % class.len()];
                } else if rng.random_ratio(1, 3) {
                    let end = tokens.len().min(at + rng.random_range(0..5));
                    tokens
                        .splice(at..end, seed[from..].iter().copied().take(rng.random_range(0..5)));
                }
            }
            if tokens == seed {
                continue;
            }
            let text = tokens.join(" ");
            let outcome = std::panic::catch_unwind(|| run("stm", text.as_bytes()));
            accepted += u64::from(outcome.unwrap_or_else(|_| panic!("on {text}")));
        }
        println!("{accepted} of {rounds} were accepted");
        assert!((rounds / 50..rounds).contains(&accepted), "{accepted}");
    }

    /// Through the library, on a thread with an ordinary stack.
    #[test]
    fn the_deepest_transactions_are_run_and_deeper_ones_refused() {
        let nested = |open: &str, inside: &str, close: &str, depth: usize| {
            [&open.repeat(depth), inside, &close.repeat(depth)].concat()
        };
        let formula = |depth| nested("F(1 * 1 + ", "0", ")", depth);
        let statements = |depth| nested("T(", &format!("x := {}", formula(63)), ")", depth);
        for (body, is_within) in [
            (statements(499), true),
            (nested("{ retry orElse ", "x := 1", " }", 499), true),
            (nested("if x = 0 then ", "x := 1", "", 499), true),
            ("Down(4990)".to_owned(), true),
            ("return Sum(2490)".to_owned(), true),
            ("return Index(1990)".to_owned(), true),
            (statements(500), false),
            (format!("x := {}", formula(64)), false),
            ("Down(5001)".to_owned(), false),
            ("Wrap({ })".to_owned(), false),
        ] {
            let text = format!(
                "var x in 0..2 = 0; var a[0..1] in 0..1 = 0; stm F(i) = return 0; stm T(M) = M;
                stm Down(i) = if i > 0 then Down(i - 1); stm Wrap(M) = Wrap({{ M }});
                stm Sum(i) = if i = 0 then return 0 else return 1 + Sum(i - 1);
                stm Index(i) = if i = 0 then return 0 else return a[Index(i - 1)];
                stm A = {body}; assert A = {{ retry }};"
            );
            let file = Definitions::parse(&text);
            assert_eq!(file.is_ok(), is_within, "{body:.30}");
            let Ok(file) = file else { continue };
            let assertion = file.assertions().next().unwrap().unwrap();
            assert!(!verify(&assertion, &Limits::default()).unwrap().holds);
            let options = SimplifyOptions {
                serial: false,
                threads: Some(1),
                limits: Limits { max_expansion: 100_000, ..LIMITS },
            };
            simplify(&text, &file, &options).unwrap();
        }
    }

    #[test]
    fn no_parser_minds_what_is_done_to_its_input() {
        let rng = &mut Workloads::seeded(21).0;
        for ((name, _), seed) in TARGETS.iter().zip(SEEDS) {
            assert!(run(name, seed.as_bytes()), "{name}");
            let mut accepted = 0;
            for _ in 0..1_500 {
                let mut bytes = seed.as_bytes().to_vec();
                for _ in 0..rng.random_range(1..3) {
                    let (start, from) =
                        (rng.random_range(0..=bytes.len()), rng.random_range(0..seed.len()));
                    let patch = match rng.random_range(0..3) {
                        0 => vec![rng.random()],
                        _ => seed.bytes().skip(from).take(rng.random_range(0..8)).collect(),
                    };
                    bytes.splice(start..bytes.len().min(start + rng.random_range(0..6)), patch);
                }
                accepted += usize::from(run(name, &bytes));
            }
            assert!((1..1_500).contains(&accepted), "{name}: {accepted}");
        }
    }
}
