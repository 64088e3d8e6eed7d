//! What was read is what is decided, and what is written reads back as the same term.

use atccs_norm::{
    Bisimulation, Compared, Comparison, Condition, Equivalence, Error, Expression, Grounds, Limits,
    Modality, Process, ProcessOptions, Relation, SafetyProof, Verdict, check, check_property,
    compare, prove,
};
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

/// Names that mean something else somewhere, or that the writers make up.
const NAMES: &str = "tau TAU τ atom Atom not NOT if then else par sum in literal serial always \
    reaches and or rd Wt read end retry orElse assert proc const closure relation deadlock may \
    a\u{305} tau\u{305} A Left Right Sub Main Left_a x x1 w k1 r sentry c[1] c_1' _ _1";

const BISIMILARITIES: [Equivalence; 3] =
    [Equivalence::Strong, Equivalence::Weak, Equivalence::Async];

/// A process over the parameters p and q.
fn body(random: &mut ChaCha8Rng, depth: usize) -> String {
    let [x, y] = [(); 2].map(|()| *["p", "q"].choose(random).unwrap());
    if depth == 0 {
        let leaves = ["0".into(), format!("'{x}"), format!("*{x}"), format!("Sub({x})")];
        return leaves.choose(random).unwrap().clone();
    }
    let [one, other] = [(); 2].map(|()| body(random, depth - 1));
    match random.random_range(0..8) {
        0 => format!("{x}.{one}"),
        1 => format!("tau.{one}"),
        2 => format!("({one} | {other})"),
        3 => format!("({x}.{one} + {y}.{other})"),
        4 => format!("({x}.{one} +> '{y}.{other})"),
        5 => format!("({x} & '{y}).{one}"),
        6 => format!("atom(rd {x}.wt {y}.end).{one}"),
        _ => format!("({one}) \\ {{{x}=1}}"),
    }
}

/// Definitions, and two names to call them with.
fn sample(random: &mut ChaCha8Rng) -> (String, [&'static str; 2]) {
    let left = body(random, 2);
    let right = if random.random() { format!("({left}) | 0") } else { body(random, 1) };
    let model = format!(
        "proc Sub(p) = p.Sub(p); proc Left(p, q) = {left}; proc Right(p, q) = {right};
         proc Lock(p, q) = (*p.'q | *q.'p) \\ {{p=1, q}};"
    );
    let names: Vec<&str> = NAMES.split_whitespace().collect();
    // The first few are the likeliest to be misread.
    let first = *names[..if random.random() { 5 } else { names.len() }].choose(random).unwrap();
    let others: Vec<&str> = names.into_iter().filter(|&name| name != first).collect();
    (model, [first, others.choose(random).unwrap()])
}

fn call(name: &str, [p, q]: [&str; 2], model: &str) -> Process {
    Process::parse(&format!("{name}({p}, {q})"), model).unwrap()
}

fn holds(left: &Process, comparison: Comparison, right: &Process) -> bool {
    compare(left, comparison, right, &ProcessOptions::default()).unwrap().holds()
}

#[test]
fn no_name_changes_a_verdict_or_keeps_it_from_being_saved() {
    let (mut random, mut saved, mut observed) = (ChaCha8Rng::seed_from_u64(23), 0, 0);
    let options = ProcessOptions::default();
    for _ in 0..150 {
        let (model, names) = sample(&mut random);
        let [left, right] = ["Left", "Right"].map(|side| call(side, names, &model));
        let [plain_left, plain_right] =
            ["Left", "Right"].map(|side| call(side, ["m", "n"], &model));
        for comparison in
            [(*BISIMILARITIES.choose(&mut random).unwrap()).into(), Comparison::Refines]
        {
            let mut few = options;
            few.limits.max_states = 300;
            let Ok(expected) = compare(&plain_left, comparison, &plain_right, &few) else {
                continue;
            };
            let compared = compare(&left, comparison, &right, &options).unwrap();
            assert_eq!(compared.holds(), expected.holds(), "{names:?} {comparison} {model}");
            match compared {
                Compared::Bisimilar(found) => {
                    let mut file = Vec::new();
                    found.write_to(&mut file).unwrap();
                    let read = Bisimulation::check(str::from_utf8(&file).unwrap(), &options.limits);
                    assert_eq!(read.unwrap().left(), found.left(), "{names:?} {model}");
                    saved += 1;
                }
                Compared::Observed(test) => {
                    let read = Process::parse(&test.observer.to_string(), "");
                    assert_eq!(read, Ok(test.observer), "{names:?} {model}");
                    observed += 1;
                }
                _ => {}
            }
        }
    }
    assert!(saved > 40 && observed > 10, "{saved} {observed}");
}

#[test]
fn a_process_reads_back_as_itself_or_not_at_all() {
    let mut random = ChaCha8Rng::seed_from_u64(24);
    for _ in 0..300 {
        let (model, names) = sample(&mut random);
        let process = call("Left", names, &model);
        for part in process.definitions().map(|(_, body)| body).chain([process.clone()]) {
            if let Ok(read) = Process::parse(&part.to_string(), &model) {
                assert_eq!(read, part, "{names:?} {model}");
            }
            let (text, definitions) = part.to_text(&Limits::default()).unwrap();
            let read = Process::parse(&text, &definitions).unwrap();
            assert_eq!(read.to_text(&Limits::default()).unwrap().0, text, "{names:?} {model}");
        }
    }
}

#[test]
fn a_proof_of_safety_can_count_any_name() {
    let (options, model) = (ProcessOptions::default(), sample(&mut ChaCha8Rng::seed_from_u64(0)).0);
    for name in NAMES.split_whitespace() {
        let lock = call("Lock", [name, "other"], &model);
        for (modality, text) in [
            (Modality::Always, format!("1*{name} + other <= 1")),
            (Modality::Reaches, format!("not 2 > {name} or other > 1 and 0 < {name}")),
        ] {
            let condition: Condition = text.parse().unwrap();
            assert_eq!(condition.to_string().parse(), Ok(condition.clone()));
            let verdict = check_property(&lock, modality, &condition, &options).unwrap();
            let (Grounds::Proof(found), mut file) = (verdict.grounds, Vec::new()) else {
                panic!("{text}")
            };
            found.write_to(&mut file).unwrap();
            let read = SafetyProof::check(str::from_utf8(&file).unwrap(), &options.limits).unwrap();
            assert_eq!((read.modality(), read.condition()), (modality, &condition));
        }
    }
}

#[test]
fn an_expression_can_act_on_any_name() -> Result<(), Error> {
    let limits = Limits::default();
    for name in NAMES.split_whitespace() {
        let (touch, end): (Expression, Expression) =
            (format!("rd {name}.wt {name}.end orElse end").parse()?, "end".parse()?);
        assert_eq!(touch.to_string().parse::<Expression>()?, touch);
        assert_eq!(Expression::from_sexp(&touch.to_sexp())?, touch);
        let Verdict::Holds(proof) = prove(&touch, Relation::Equal, &end, &limits)? else {
            panic!()
        };
        let mut file = Vec::new();
        proof.write_to(&mut file).unwrap();
        assert_eq!(check(str::from_utf8(&file).unwrap(), &limits)?.left(), touch);
        let Verdict::Fails(why) = prove(&touch, Relation::SameLogs, &end, &limits)? else {
            panic!()
        };
        for process in why.processes(&limits)? {
            assert_eq!(process.to_string().parse::<Process>()?, process);
        }
    }
    Ok(())
}

#[test]
fn an_input_is_not_taken_for_a_keyword_or_an_output() {
    let model = "proc In(x) = x.0; proc Relay(x) = (x.'o | 'x) \\ {x}; proc P_1 = 'a;";
    let read = |text| Process::parse(text, model).unwrap();
    for (left, equivalence, right, expected) in [
        ("In(tau)", Equivalence::Strong, "(tau).0", false),
        ("In(a\u{305})", Equivalence::Weak, "'a", false),
        ("Relay(atom)", Equivalence::Strong, "Relay(a)", true),
        ("P[1].P_1", Equivalence::Strong, "P[1].'a", true),
    ] {
        assert_eq!(holds(&read(left), equivalence.into(), &read(right)), expected, "{left}");
    }
}

#[test]
fn a_claim_that_no_text_can_say_is_decided_and_not_saved() {
    // Written out, the last input gains a `.0`, which is one level more than the parser takes.
    let deep: Process = format!("{}a", "a.".repeat(4_999)).parse().unwrap();
    let compared = compare(&deep, Equivalence::Strong.into(), &deep, &ProcessOptions::default());
    let (Ok(Compared::Bisimilar(found)), mut file) = (compared, Vec::new()) else { panic!() };
    let refusal = found.write_to(&mut file).unwrap_err().to_string();
    assert!(refusal.contains("cannot be saved") && file.is_empty(), "{refusal}");
    assert!(deep.to_text(&Limits::default()).is_err());
}
