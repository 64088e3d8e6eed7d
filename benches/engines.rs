//! The library's entry points, under criterion: `cargo bench --bench engines --features criterion`.

#[path = "common/workloads.rs"]
mod workloads;

use atccs_norm::{Engine, Expression, Form, Limits, Options, Relation, check, normalize, prove};
use criterion::{Criterion, criterion_group, criterion_main};
use workloads::Workloads;

fn options(form: Form, engine: Engine) -> Options {
    let mut options = Options::default();
    (options.form, options.engine) = (form, engine);
    options
}

fn normalising(criterion: &mut Criterion) {
    let mut source = Workloads::seeded(0);
    for (name, text, form, engine) in [
        ("tree(40)/egraph", source.tree(40, 16), Form::Minimal, Engine::Egraph),
        ("tree(40)/direct", source.tree(40, 16), Form::Minimal, Engine::Direct),
        ("tree(10000)", source.tree(10_000, 16), Form::Minimal, Engine::Direct),
        ("wide(3000)", source.wide(3_000), Form::Minimal, Engine::Direct),
        ("dense(10000)/paper", source.dense(10_000), Form::Paper, Engine::Direct),
        ("table(200)/paper", source.table(200, 16, 3..=4), Form::Paper, Engine::Direct),
        ("chain(10000)", workloads::chain(10_000), Form::Minimal, Engine::Direct),
        ("left(3000)", workloads::left(3_000), Form::Minimal, Engine::Direct),
    ] {
        let (expression, options) = (Expression::parse(&text).unwrap(), options(form, engine));
        criterion.bench_function(&format!("normalize/{name}"), |bencher| {
            bencher.iter(|| normalize(&expression, &options).unwrap())
        });
    }
}

fn around_normalising(criterion: &mut Criterion) {
    let (text, limits) = (Workloads::seeded(0).wide(3_000), Limits::default());
    let input = Expression::parse(&text).unwrap();
    let minimal = normalize(&input, &Options::default()).unwrap();
    let (result, mut certificate) = (minimal.expression(), Vec::new());
    minimal.certificate().write_to(&mut certificate).unwrap();
    let certificate = String::from_utf8(certificate).unwrap();
    criterion.bench_function("parse/wide(3000)", |bencher| {
        bencher.iter(|| Expression::parse(&text).unwrap())
    });
    criterion.bench_function("prove/wide(3000)", |bencher| {
        bencher.iter(|| prove(&input, Relation::Equal, &result, &limits).unwrap())
    });
    criterion.bench_function("check/wide(3000)", |bencher| {
        bencher.iter(|| check(&certificate, &limits).unwrap())
    });
}

criterion_group!(benches, normalising, around_normalising);
criterion_main!(benches);
