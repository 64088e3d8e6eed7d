//! Names for LaTeX's math mode, in ASCII that compiles with no package.

use unicode_normalization::UnicodeNormalization;

#[rustfmt::skip]
const GREEK: &[(char, &str)] = &[
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "varepsilon"), ('ζ', "zeta"),
    ('η', "eta"), ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"), ('μ', "mu"),
    ('ν', "nu"), ('ξ', "xi"), ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"), ('τ', "tau"),
    ('υ', "upsilon"), ('φ', "varphi"), ('χ', "chi"), ('ψ', "psi"), ('ω', "omega"), ('Γ', "Gamma"),
    ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"), ('Π', "Pi"), ('Σ', "Sigma"),
    ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"),
];

#[rustfmt::skip]
const ACCENTS: &[(char, &str)] = &[
    ('\u{300}', "grave"), ('\u{301}', "acute"), ('\u{302}', "hat"), ('\u{303}', "tilde"), ('\u{304}', "bar"),
    ('\u{306}', "breve"), ('\u{307}', "dot"), ('\u{308}', "ddot"), ('\u{30c}', "check"),
];

/// `name` in math italics. A letter that plain LaTeX has no glyph for shows as its code point.
pub fn latex_name(name: &str) -> String {
    let stem = name.trim_end_matches('\'');
    let letters: String = stem.chars().map(letter).collect();
    let primes = &name[stem.len()..];
    if stem.chars().count() == 1 {
        format!("{letters}{primes}")
    } else {
        format!("\\mathit{{{letters}}}{primes}")
    }
}

fn letter(c: char) -> String {
    let command = |table: &[(char, &'static str)], c| {
        table.iter().find(|entry| entry.0 == c).map(|entry| entry.1)
    };
    match c {
        '_' => return "\\_".to_owned(),
        '-' => return "\\mbox{-}".to_owned(),
        '\'' => return "{}'".to_owned(),
        _ if c.is_ascii() => return c.to_string(),
        _ => {}
    }
    if let Some(greek) = command(GREEK, c) {
        return format!("{{\\{greek}}}");
    }
    if let [base, mark] = std::iter::once(c).nfd().collect::<Vec<_>>()[..]
        && let Some(accent) = command(ACCENTS, mark).filter(|_| base.is_ascii())
    {
        return format!("\\{accent}{{{base}}}");
    }
    format!("\\langle\\mathtt{{U{:04X}}}\\rangle{{}}", u32::from(c))
}
