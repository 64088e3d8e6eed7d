mod damage;
mod explain;
mod logs;
mod normalize;
mod prove;
mod smallest;

use crate::api::*;

fn normal(text: &str, form: Form, engine: Engine) -> NormalForm {
    crate::normalize(&text.parse().unwrap(), &Options { form, engine, ..Options::default() })
        .unwrap()
}

fn normal_text(text: &str, form: Form, engine: Engine) -> String {
    normal(text, form, engine).expression().to_string()
}

fn verdict(left: &str, right: &str) -> Verdict {
    crate::prove(
        &left.parse().unwrap(),
        crate::Relation::Equal,
        &right.parse().unwrap(),
        &Limits::default(),
    )
    .unwrap()
}

fn text_of(certificate: &Certificate) -> String {
    let mut bytes = Vec::new();
    certificate.write_to(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Asserts that `certificate`, written out and read back, proves `left = right`.
fn assert_proves(certificate: &Certificate, left: &str, right: &str) {
    let read = check(&text_of(certificate), &Limits::default()).unwrap();
    assert_eq!(
        [read.left(), read.right()].map(|side| side.to_string()),
        [left, right].map(|side| Expression::parse(side).unwrap().to_string())
    );
}
