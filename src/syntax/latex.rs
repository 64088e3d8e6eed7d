//! Names, bags and line breaks for LaTeX's math mode, in ASCII that compiles with no package.

use unicode_normalization::UnicodeNormalization;

#[rustfmt::skip]
const GREEK: &[(char, &str)] = &[
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "varepsilon"),
    ('ζ', "zeta"), ('η', "eta"), ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"),
    ('μ', "mu"), ('ν', "nu"), ('ξ', "xi"), ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"),
    ('τ', "tau"), ('υ', "upsilon"), ('φ', "varphi"), ('χ', "chi"), ('ψ', "psi"), ('ω', "omega"),
    ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"), ('Π', "Pi"),
    ('Σ', "Sigma"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"),
];

#[rustfmt::skip]
const ACCENTS: &[(char, &str)] = &[
    ('\u{300}', "grave"), ('\u{301}', "acute"), ('\u{302}', "hat"), ('\u{303}', "tilde"),
    ('\u{304}', "bar"), ('\u{306}', "breve"), ('\u{307}', "dot"), ('\u{308}', "ddot"),
    ('\u{30c}', "check"),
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

/// A printed expression with a place to break the line after each action, `orElse` and closing
/// parenthesis, each followed by `space`. TeX cannot break an underline, so each piece of the
/// marked part gets its own.
pub fn latex_breakable(math: &str, space: &str) -> String {
    let (before, rest) = math.split_once("\\underline{").unwrap_or((math, "}"));
    let mut depth = 0;
    let is_closing = |c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth < 0
    };
    let (marked, after) = rest.split_once(is_closing).expect("the printer closes its braces");
    let underlined = pieces(marked).map(|piece| format!("\\underline{{\\vphantom{{(}}{piece}}}"));
    let all: Vec<String> = pieces(before).chain(underlined).chain(pieces(after)).collect();
    all.join(&format!("\\allowbreak{space}"))
}

/// `math`, cut after each `.`, `)` and `orElse`.
fn pieces(math: &str) -> impl Iterator<Item = String> {
    const OR_ELSE: &str = "{orElse}} ";
    let cut = math.split_inclusive(['.', ')']).flat_map(|piece| piece.split_inclusive(OR_ELSE));
    // A binary operator keeps its spacing only with something on both sides.
    cut.map(
        |piece| {
            if piece.ends_with(OR_ELSE) { format!("{{}}{piece}{{}}") } else { piece.to_owned() }
        },
    )
}

/// A bag, such as `{a^2, b}`, that can be broken after each name.
pub fn latex_bag<'a>(counts: impl Iterator<Item = (&'a str, u64)>) -> String {
    let entry = |(name, count)| match count {
        1 => latex_name(name),
        _ => format!("{{{}}}^{{{count}}}", latex_name(name)),
    };
    format!("\\{{{}\\}}", counts.map(entry).collect::<Vec<_>>().join(",\\allowbreak "))
}
