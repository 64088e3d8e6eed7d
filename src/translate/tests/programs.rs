//! Random files of transactions, each written in our syntax and in Haskell. A file is made from a
//! list of choices in which 0 is the simplest, so that proptest can shrink it. Nothing here uses
//! the parser or the translation.

use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// One piece of a program. In Haskell it is an `STM Value`, by the functions of `Prelude.hs`.
#[derive(Clone, Debug)]
pub struct Code {
    pub ours: String,
    pub haskell: String,
}

macro_rules! code {
    ($ours:literal, $haskell:literal $(, $name:ident)*) => {
        Code {
            ours: { $(let $name = &$name.ours;)* format!($ours) },
            haskell: { $(let $name = &$name.haskell;)* format!(concat!("(", $haskell, ")") $(, $name = $name)*) },
        }
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Number,
    Bool,
    Word,
}

/// A variable: its name, its indices, its range in both languages, and its first value in ours.
type Declaration = (&'static str, &'static [(i64, i64)], &'static str, &'static str, &'static str);

const VARIABLES: [(Declaration, Kind); 8] = [
    (("x", &[], "-2..=1", "numbers (-2) 1", "0"), Kind::Number),
    (("y", &[], "0..=K", "numbers 0 constantK", "0"), Kind::Number),
    (("grid", &[(1, 3), (0, 2)], "1..3", "numbers 1 2", "1"), Kind::Number),
    (("n", &[], "nat", "natural", "0"), Kind::Number),
    (("b", &[], "bool", "Domain [B False, B True] True", "false"), Kind::Bool),
    (("flag", &[(0, 2)], "bool", "Domain [B False, B True] True", "true"), Kind::Bool),
    (("mode", &[], "{idle, busy}", "among \"idle busy\"", "idle"), Kind::Word),
    (("phase", &[], "{done, busy, idle}", "among \"done busy idle\"", "busy"), Kind::Word),
];
/// A `nat` is tried up to this.
pub const MAX_NAT: u64 = 5;
const MAX_STATES: usize = 48;

/// A file that defines `Left` and `Right`, with `const K = 2`.
#[derive(Clone, Debug)]
pub struct Program {
    pub file: String,
    /// An `IO ()` that prints a line for each state: what `Left` does there.
    pub haskell: String,
}

/// Seeded, and so the same on every run.
pub fn runner(cases: u32, seed: u64) -> TestRunner {
    let rng_seed = RngSeed::Fixed(seed);
    TestRunner::new(Config { cases, rng_seed, failure_persistence: None, ..Config::default() })
}

pub fn programs() -> impl Strategy<Value = Program> {
    proptest::collection::vec(any::<u8>(), 400).prop_map(|choices| {
        let mut writer = Writer { choices: choices.into_iter(), ..Writer::default() };
        writer.program()
    })
}

#[derive(Default)]
struct Writer {
    choices: std::vec::IntoIter<u8>,
    variables: Vec<(Declaration, Kind)>,
    /// The values that are in scope.
    locals: Vec<(String, Kind)>,
    /// Whether `var v` and `M` are in scope.
    has_parameters: bool,
    /// How many of `Ask`, `Apply` and `Down` may be called.
    callable: usize,
}

fn both(text: &str) -> Code {
    Code { ours: text.to_owned(), haskell: text.to_owned() }
}

fn number(value: i64) -> Code {
    Code { ours: value.to_string(), haskell: format!("(num ({value}))") }
}

fn local(name: &str) -> Code {
    Code { ours: name.to_owned(), haskell: format!("(pure {name})") }
}

fn infix(left: Code, operator: &str, right: Code) -> Code {
    Code {
        ours: format!("({} {operator} {})", left.ours, right.ours),
        haskell: format!("(operate {operator:?} {} {})", left.haskell, right.haskell),
    }
}

impl Writer {
    fn below(&mut self, end: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % end
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn program(&mut self) -> Program {
        self.choose_variables();
        self.locals = vec![("p".into(), Kind::Number)];
        let ask = self.statement(2, Some(Kind::Number));
        (self.callable, self.has_parameters) = (1, true);
        let apply = self.statement(2, None);
        (self.callable, self.has_parameters) = (2, false);
        let step = self.statement(1, None);
        (self.callable, self.locals) = (3, Vec::new());
        let result =
            self.pick(&[None, None, Some(Kind::Number), Some(Kind::Bool), Some(Kind::Word)]);
        // `Right` mostly follows the same choices, so that it is often equal, or nearly.
        let mut choices: Vec<u8> = self.choices.clone().collect();
        let left = self.block(3, result);
        let used = choices.len() - self.choices.len();
        if let Some(choice) = choices.get_mut(self.below(used.max(1))) {
            *choice = choice.wrapping_add(1);
        }
        self.choices = choices.into_iter();
        let right = self.block(3, result);

        let (mut file, mut haskell) = ("const K = 2;\n".to_owned(), "do {".to_owned());
        for ((name, indices, range, domain, first), _) in &self.variables {
            let written = indices.iter().map(|(from, to)| format!("[{from}..{to}]")).join("");
            file += &format!("var {name}{written} in {range} = {first};\n");
            haskell += &format!("{name} <- declare {indices:?} ({domain}); ");
        }
        file += &format!(
            "stm Ask(p) = {};\nstm Apply(p, var v, M) = {};\n\
             stm Down(p) = if p > 0 and p < 4 then {{ {}; Down(p - 1) }};\n\
             stm Left = {};\nstm Right = {};\n",
            ask.ours, apply.ours, step.ours, left.ours, right.ours
        );
        haskell += &format!(
            "let {{ ask p = {}; apply p v m = {}; \
             down (N count) | count > 0 && count < 4 = let {{ p = N count }} in {} >> down (N (count - 1)); \
             down _ = pure None }}; tabulate [{}] {} }}",
            ask.haskell,
            apply.haskell,
            step.haskell,
            self.variables.iter().map(|(declaration, _)| declaration.0).join(", "),
            left.haskell
        );
        Program { file, haskell }
    }

    /// A number first, and then others while the states stay few.
    fn choose_variables(&mut self) {
        const STATES: [usize; 8] = [4, 3, 16, MAX_NAT as usize + 1, 2, 4, 2, 3];
        let first = self.below(3);
        let (mut chosen, mut states) = (vec![first], STATES[first]);
        for _ in 0..4 {
            // Two enumerations are needed for a word to be outside one.
            let next = if chosen.last() == Some(&7) { 6 } else { self.below(VARIABLES.len()) };
            if !chosen.contains(&next) && states * STATES[next] <= MAX_STATES {
                chosen.push(next);
                states *= STATES[next];
            }
        }
        self.variables = chosen.into_iter().map(|position| VARIABLES[position]).collect();
    }

    fn has(&self, name: &str) -> bool {
        self.variables.iter().any(|(declaration, _)| declaration.0 == name)
    }

    fn available(&self, kind: Kind) -> Kind {
        if kind == Kind::Word && !self.has("mode") && !self.has("phase") {
            Kind::Bool
        } else {
            kind
        }
    }

    /// An element of a bounded variable of this kind, if there is one. In Haskell it is a `Ref`.
    fn place(&mut self, depth: usize, kind: Kind) -> Option<Code> {
        if kind == Kind::Number && self.has_parameters && self.below(2) == 0 {
            return Some(local("v"));
        }
        let fits = self.variables.iter().filter(|(it, own)| *own == kind && it.0 != "n");
        let fits: Vec<Declaration> = fits.map(|&(declaration, _)| declaration).collect();
        let (name, indices, ..) = (!fits.is_empty()).then(|| self.pick(&fits))?;
        Some(indices.iter().fold(local(name), |array, &(from, _)| {
            let index = match self.below(6) {
                0..=2 => number(from + self.below(2) as i64),
                3 | 4 => {
                    let offset = infix(self.number(depth.saturating_sub(1) / 2), "%", number(2));
                    infix(number(from), "+", offset)
                }
                _ if depth == 0 => number(from),
                _ => self.number(depth - 1),
            };
            code!("{array}[{index}]", "element {array} {index}", array, index)
        }))
    }

    fn read(&mut self, depth: usize, kind: Kind) -> Option<Code> {
        self.place(depth, kind).map(|place| code!("{place}", "get {place}", place))
    }

    fn local(&mut self, kind: Kind) -> Option<Code> {
        let fits = self.locals.iter().filter(|(_, own)| *own == kind).map(|(name, _)| local(name));
        let fits: Vec<Code> = fits.collect();
        (!fits.is_empty()).then(|| self.pick(&fits))
    }

    fn value(&mut self, depth: usize, kind: Kind) -> Code {
        match self.available(kind) {
            Kind::Number => self.number(depth),
            Kind::Bool => self.condition(depth),
            Kind::Word if self.below(3) == 0 => {
                let word = self.pick(&["idle", "busy"]);
                Code { ours: word.to_owned(), haskell: format!("(pure (W {word:?}))") }
            }
            Kind::Word => self.read(depth, Kind::Word).expect("one is declared"),
        }
    }

    fn number(&mut self, depth: usize) -> Code {
        let chosen = match self.below(if depth == 0 { 7 } else { 17 }) {
            0 | 1 => None,
            2..=4 => self.read(depth, Kind::Number),
            5 => self.local(Kind::Number),
            6 => Some(Code { ours: "K".into(), haskell: "(num constantK)".into() }),
            7..=12 => {
                let operator = self.pick(&["+", "-", "*", "/", "%", "+", "-"]);
                Some(infix(self.number(depth - 1), operator, self.number(depth - 1)))
            }
            13 => {
                let inner = self.number(depth - 1);
                Some(code!("-({inner})", "operate \"-\" (num 0) {inner}", inner))
            }
            14 if self.has("grid") => {
                let (rows, column) = (self.range(depth - 1, 1), number(self.below(2) as i64));
                Some(code!("grid[{rows}][{column}]", "total grid {rows} {column}", rows, column))
            }
            _ if self.callable > 0 => {
                let argument = self.number(depth - 1);
                Some(code!("Ask({argument})", "{argument} >>= ask", argument))
            }
            _ => None,
        };
        chosen.unwrap_or_else(|| number(self.pick(&[1, 0, 2, -1, 1, -2, 3])))
    }

    /// In Haskell it is a list of values.
    fn range(&mut self, depth: usize, start: i64) -> Code {
        let from = if self.below(5) == 4 { self.number(0) } else { number(start) };
        let to = match self.below(2) {
            0 => number(start + 1),
            _ => infix(self.number(depth), "%", number(4)),
        };
        match self.below(2) {
            0 => code!("{from}..={to}", "range 0 {from} {to}", from, to),
            _ => code!("{from}..{to}", "range 1 {from} {to}", from, to),
        }
    }

    /// A new name, and what `inside` writes while it is in scope.
    fn binding(&mut self, kind: Kind, inside: impl FnOnce(&mut Self) -> Code) -> (Code, Code) {
        let name = format!("i{}", self.locals.len());
        self.locals.push((name.clone(), kind));
        let code = inside(self);
        self.locals.pop();
        (both(&name), code)
    }

    fn condition(&mut self, depth: usize) -> Code {
        let below = depth.saturating_sub(1);
        let comparison = self.pick(&["<", ">=", "=", "!=", "<=", ">"]);
        let chosen = match self.below(if depth == 0 { 8 } else { 15 }) {
            1 | 2 => self.read(depth, Kind::Bool),
            3 => self.local(Kind::Bool),
            4 if self.has("n") => {
                let nat = Code { ours: "n".into(), haskell: "(get (pure n))".into() };
                Some(infix(nat, comparison, self.number(below)))
            }
            5 => Some(match self.below(2) {
                0 => code!("true", "pure (B True)"),
                _ => code!("false", "pure (B False)"),
            }),
            6 => self.read(depth, Kind::Word).map(|word| {
                let operator = self.pick(&["=", "!="]);
                infix(word, operator, self.value(0, Kind::Word))
            }),
            8..=11 => {
                let operator = self.pick(&["and", "or", "=>", "and", "or", "=>", "=", "!="]);
                Some(infix(self.condition(below), operator, self.condition(below)))
            }
            12 => {
                let inner = self.condition(below);
                Some(code!("(not {inner})", "operate \"=\" {inner} (pure (B False))", inner))
            }
            13 | 14 => {
                let (word, range) = (both(self.pick(&["all", "any"])), self.range(0, 0));
                let (i, body) = self.binding(Kind::Number, |this| this.condition(below));
                Some(code!(
                    "({word} {i} in {range}: {body})",
                    "{word}Of {range} (\\{i} -> {body})",
                    word,
                    i,
                    range,
                    body
                ))
            }
            _ => None,
        };
        chosen.unwrap_or_else(|| infix(self.number(depth), comparison, self.number(below)))
    }

    fn assignment(&mut self, depth: usize) -> Code {
        let kind = self.pick(&[Kind::Number, Kind::Bool, Kind::Word, Kind::Word]);
        let (place, how, value) = match self.place(depth, kind) {
            Some(place) if kind != Kind::Number => (place, ":=", self.value(depth, kind)),
            _ if self.has("n") && self.below(2) == 0 => {
                (local("n"), self.pick(&["+=", "-="]), self.number(0))
            }
            _ => {
                let place = self.place(depth, Kind::Number).expect("the first variable is one");
                let (how, value) = (self.pick(&[":=", "+=", "-=", ":="]), self.number(depth));
                // Most values would be outside the range.
                let is_folded = how == ":=" && self.below(3) > 0;
                (place, how, if is_folded { infix(value, "%", number(2)) } else { value })
            }
        };
        let how = both(how);
        code!("{place} {how} {value}", "assign \"{how}\" {place} {value}", place, how, value)
    }

    fn block(&mut self, depth: usize, result: Option<Kind>) -> Code {
        let count = self.below(3);
        let items = self.items(count, depth - 1, result);
        code!("{{ {items} }}", "{items}", items)
    }

    /// So many, and then one that gives the result.
    fn items(&mut self, count: usize, depth: usize, result: Option<Kind>) -> Code {
        if count == 0 {
            return self.statement(depth, result);
        }
        if self.below(4) < 3 {
            let (first, rest) = (self.statement(depth, None), self.items(count - 1, depth, result));
            return code!("{first}; {rest}", "{first} >> {rest}", first, rest);
        }
        let kind = self.pick(&[Kind::Number, Kind::Bool]);
        let value = self.value(1, kind);
        let (name, rest) = self.binding(kind, |this| this.items(count - 1, depth, result));
        code!("let {name} = {value}; {rest}", "{value} >>= \\{name} -> {rest}", name, value, rest)
    }

    /// If it commits, it has a result of this kind.
    fn statement(&mut self, depth: usize, result: Option<Kind>) -> Code {
        let below = depth.saturating_sub(1);
        match (self.below(if depth == 0 { 8 } else { 21 }), result) {
            (8..=10, _) => self.block(depth, result),
            (11..=13, _) => {
                let (left, right) = (self.statement(below, result), self.statement(below, result));
                code!("({left} orElse {right})", "orElse {left} {right}", left, right)
            }
            (14 | 15, _) => {
                let (test, yes) = (self.condition(below), self.block(depth, result));
                if result.is_none() && self.below(2) == 0 {
                    return code!("if {test} then {yes}", "branch {test} {yes} skip", test, yes);
                }
                let no = self.statement(below, result);
                code!("if {test} then {yes} else {no}", "branch {test} {yes} {no}", test, yes, no)
            }
            (16, _) | (17, None) => {
                let is_loop = result.is_none() && self.below(3) > 0;
                let (word, range) =
                    (both(if is_loop { "for" } else { "orElse" }), self.range(0, 0));
                let (i, body) = self.binding(Kind::Number, |this| this.statement(below, result));
                code!(
                    "{word} {i} in {range}: {body}",
                    "{word}Each {range} (\\{i} -> {body})",
                    word,
                    i,
                    range,
                    body
                )
            }
            (18 | 19, None) if self.callable > 1 => {
                let p = self.number(0);
                let v = self.place(1, Kind::Number).expect("the first variable is one");
                let m = self.statement(below, None);
                code!(
                    "Apply({p}, {v}, {m})",
                    "{p} >>= \\a -> {v} >>= \\r -> apply a r {m}",
                    p,
                    v,
                    m
                )
            }
            (20, None) if self.callable > 2 => {
                let p = self.number(1);
                code!("Down({p})", "{p} >>= down", p)
            }
            (7, _) if self.below(3) == 0 => code!("retry", "retry"),
            (_, Some(kind)) => {
                let value = self.value(2, kind);
                code!("return {value}", "{value}", value)
            }
            (4 | 5, None) => {
                let test = self.condition(2);
                code!("check {test}", "{test} >>= \\(B holds) -> check holds >> skip", test)
            }
            (3 | 6, None) if self.has_parameters => code!("M", "m"),
            (6, None) if self.below(2) == 0 => code!("{{ }}", "skip"),
            _ => self.assignment(depth.max(1)),
        }
    }
}
