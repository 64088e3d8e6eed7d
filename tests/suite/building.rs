//! quickcheck drives the builder: build, print, parse, walk.

use std::hash::BuildHasher;

use quickcheck::{Arbitrary, Gen, QuickCheck};
use rustc_hash::FxBuildHasher;

use atccs_norm::*;

const NAMES: [&str; 6] = ["a", "b", "k'", "é", "end", "M"];

/// The plain recursive model of an expression.
#[derive(Clone, Debug, PartialEq)]
enum Model {
    End,
    Retry,
    Variable(String),
    Rd(String, Box<Model>),
    Wt(String, Box<Model>),
    OrElse(Box<Model>, Box<Model>),
}

impl Model {
    fn random(source: &mut Gen, depth: usize) -> Model {
        let name = source.choose(&NAMES).unwrap().to_string();
        let kinds: &[u8] = if depth == 0 { &[0, 0, 1, 2] } else { &[0, 3, 3, 4, 5, 5] };
        let kind = *source.choose(kinds).unwrap();
        let mut operand = || Box::new(Model::random(source, depth - 1));
        match kind {
            0 => Model::End,
            1 => Model::Retry,
            2 => Model::Variable(format!("M{name}")),
            3 => Model::Rd(name, operand()),
            4 => Model::Wt(name, operand()),
            _ => Model::OrElse(operand(), operand()),
        }
    }

    fn build(&self) -> Expression {
        match self {
            Model::End => Expression::end(),
            Model::Retry => Expression::retry(),
            Model::Variable(name) => Expression::variable(name).unwrap(),
            Model::Rd(name, body) => Expression::rd(name, body.build()).unwrap(),
            Model::Wt(name, body) => Expression::wt(name, body.build()).unwrap(),
            // One operand goes through text, so that the two ways to hold a term are mixed.
            Model::OrElse(left, right) => {
                left.build().or_else(right.build().to_string().parse().unwrap())
            }
        }
    }

    fn of(shape: Shape<Model>) -> Model {
        match shape.map(Box::new) {
            Shape::End => Model::End,
            Shape::Retry => Model::Retry,
            Shape::Variable(name) => Model::Variable(name.to_owned()),
            Shape::Rd(name, body) => Model::Rd(name.to_owned(), body),
            Shape::Wt(name, body) => Model::Wt(name.to_owned(), body),
            Shape::OrElse(left, right) => Model::OrElse(left, right),
        }
    }

    fn matched(expression: Expression) -> Model {
        Model::of(expression.shape().map(Model::matched))
    }

    fn size(&self) -> u64 {
        match self {
            Model::Rd(_, body) | Model::Wt(_, body) => 1 + body.size(),
            Model::OrElse(left, right) => 1 + left.size() + right.size(),
            _ => 1,
        }
    }
}

impl Arbitrary for Model {
    fn arbitrary(source: &mut Gen) -> Model {
        Model::random(source, 6)
    }

    /// An operand in place of the whole, or the whole with an operand shrunk.
    fn shrink(&self) -> Box<dyn Iterator<Item = Model>> {
        let smaller: Vec<Model> = match self {
            Model::End => Vec::new(),
            Model::Retry | Model::Variable(_) => vec![Model::End],
            Model::Rd(name, body) | Model::Wt(name, body) => {
                let kind = if matches!(self, Model::Rd(..)) { Model::Rd } else { Model::Wt };
                let inside = body.shrink().map(|body| kind(name.clone(), body));
                [*body.clone()].into_iter().chain(inside).collect()
            }
            Model::OrElse(left, right) => {
                let on_left = left.shrink().map(|left| Model::OrElse(left, right.clone()));
                let on_right = right.shrink().map(|right| Model::OrElse(left.clone(), right));
                [*left.clone(), *right.clone()].into_iter().chain(on_left).chain(on_right).collect()
            }
        };
        Box::new(smaller.into_iter())
    }
}

fn checker() -> QuickCheck {
    QuickCheck::new().rng(Gen::from_size_and_seed(10, 1)).tests(300)
}

#[test]
fn what_is_built_prints_parses_and_walks_back() {
    fn property(model: Model, other: Model) -> bool {
        let built = model.build();
        let parsed = Expression::parse(&built.to_string()).unwrap();
        let is_model = |expression: &Expression| {
            expression.fold(Model::of) == model
                && Model::matched(expression.clone()) == model
                && expression.size() == model.size()
                && expression.subexpressions().last().as_ref() == Some(&built)
                && FxBuildHasher.hash_one(expression) == FxBuildHasher.hash_one(&built)
                && (*expression == other.build()) == (model == other)
        };
        [&built, &parsed, &Expression::from_sexp(&built.to_sexp()).unwrap()]
            .into_iter()
            .all(is_model)
    }
    checker().quickcheck(property as fn(Model, Model) -> bool);
}

#[test]
fn a_false_property_shrinks_to_its_least_counterexample() {
    let has_no_or_else = |model: Model| !model.build().to_string().contains("orElse");
    let failure = checker().quicktest(has_no_or_else as fn(Model) -> bool).unwrap_err();
    assert!(format!("{failure:?}").contains("[\"OrElse(End, End)\"]"), "{failure:?}");
}

#[test]
fn the_first_branch_whose_reads_are_there_is_what_commits() {
    fn property(model: Model) -> bool {
        let (expression, limits) = (model.build(), Limits::default());
        let state: Bag = "{a^2, b, é}".parse().unwrap();
        let is_there =
            |branch: &Branch| branch.reads.iter().all(|(name, n)| state.count(name) >= n);
        let firing = expression.branches(&limits).unwrap().into_iter().find(is_there);
        let is_open =
            expression.subexpressions().any(|part| matches!(part.shape(), Shape::Variable(_)));
        match expression.evaluate(&state, &limits) {
            Ok(commit) => {
                commit.map(|log| (log.reads, log.writes)) == firing.map(|b| (b.reads, b.writes))
            }
            Err(error) => is_open && error.kind() == ErrorKind::Input,
        }
    }
    checker().quickcheck(property as fn(Model) -> bool);
}

#[test]
fn depth_and_sharing_cost_only_what_was_built() {
    let deep =
        || (0..200_000).fold(Expression::end(), |body, _| Expression::rd("a", body).unwrap());
    assert_eq!(deep(), deep());
    assert_eq!(deep().fold(|shape| shape.operands().sum::<u64>() + 1), 200_001);

    let doubled = |leaf: &str| {
        (0..100).fold(leaf.parse().unwrap(), |half: Expression, _| half.clone().or_else(half))
    };
    let huge = doubled("rd a.end");
    assert!(huge == doubled("rd a.end") && huge != doubled("rd b.end"));
    assert_eq!((huge.size(), huge.subexpressions().count()), (u64::MAX, 102));
    assert!(format!("{huge:?}").len() < 100);
}

#[test]
fn names_are_checked() {
    for name in ["", "a b", "a.end", "1", "'a"] {
        assert!(Expression::rd(name, Expression::end()).is_err(), "{name}");
        assert!(Expression::wt(name, Expression::end()).is_err(), "{name}");
    }
    assert!(["m", "End", "M N"].iter().all(|name| Expression::variable(name).is_err()));
    assert_eq!(Expression::rd("e\u{301}", Expression::end()), "rd é.end".parse());
}
