//! The text in the editor: what is wrong with it, its verdicts, and its simplified form.

use serde::Serialize;

use super::LIMITS;
use super::answer::{Answer, Part, Tone, complaint, for_the_page};
use super::claim;
use super::marks::{Mark, Places};
use crate::api::{
    Assertion, Change, Definitions, Error, Reader, SimplifyOptions, Source, Warning, shorten,
    simplify_file,
};
use crate::prompt::{Amendment, amendments, redefined};
use crate::report::{Report, Status, counted};

const ORIGIN: &str = "program";
const PROVED: &str = "The kernel has checked each proof. Line numbers below are the old text's.";
/// So many warnings are marked in the editor, and so many changes listed.
const MAX_LISTED: usize = 100;
/// The characters that a reason has beside its assertion, and a transaction in a list.
const MAX_BRIEF: usize = 400;

pub struct Program {
    pub text: String,
    places: Places,
    definitions: Result<Definitions, Error>,
}

#[derive(Serialize)]
pub struct Reading {
    marks: Vec<Mark>,
    assertions: Vec<Placed>,
}

#[derive(Serialize)]
struct Placed {
    /// The start of its line.
    offset: usize,
    claim: String,
}

#[derive(Serialize)]
pub struct Verdict {
    #[serde(with = "Tone")]
    status: Status,
    verdict: &'static str,
    reason: String,
    marks: Vec<Mark>,
}

fn load(text: &str) -> Result<Definitions, Error> {
    Definitions::builder().file(ORIGIN, text).limits(LIMITS).build()
}

impl Program {
    pub fn new(text: &str) -> Program {
        Program { text: text.to_owned(), places: Places::new(text), definitions: load(text) }
    }

    /// While it has an error nothing is answered: with no definitions, a name would be a variable.
    pub fn definitions(&self) -> Result<&Definitions, Error> {
        self.definitions.as_ref().map_err(Error::clone)
    }

    pub fn reading(&self) -> Reading {
        let place = |assertion: Assertion| Placed {
            offset: self.places.offset(assertion.line(), 1),
            claim: assertion.to_string(),
        };
        let read = |definitions: &Definitions| {
            let assertions = definitions.assertions().map(|assertion| assertion.map(place));
            let assertions = assertions.collect::<Result<_, _>>()?;
            Ok(Reading { marks: self.marks(definitions.warnings()), assertions })
        };
        let unread =
            |error| Reading { marks: vec![self.error_mark(error)], assertions: Vec::new() };
        self.definitions().and_then(read).unwrap_or_else(unread)
    }

    fn error_mark(&self, error: Error) -> Mark {
        let error = for_the_page(error);
        match error.diagnostic() {
            Some(diagnostic) => self.places.mark("error", diagnostic),
            None => Mark { severity: "error", from: 0, to: 0, message: error.brief(), help: None },
        }
    }

    fn marks(&self, warnings: &[Warning]) -> Vec<Mark> {
        let mark = |warning: &Warning| self.places.mark("warning", &warning.0);
        let mut marks: Vec<Mark> = warnings.iter().take(MAX_LISTED).map(mark).collect();
        marks.extend(warnings.get(MAX_LISTED).map(|next| Mark {
            message: format!("{} more, from here on", warnings.len() - MAX_LISTED),
            help: None,
            ..mark(next)
        }));
        marks
    }

    /// `position` is that of an assertion in its [`reading`](Self::reading).
    pub fn verdict(&self, position: usize) -> Verdict {
        let judged = self.definitions().and_then(|definitions| {
            let mut reader = Reader::new(definitions);
            let report = claim::judged(&reader.asserted(position)?, false, &mut reader)?.report;
            Ok((report, self.marks(&reader.warnings)))
        });
        let (report, marks) = judged.unwrap_or_else(|error| (complaint(error), Vec::new()));
        let Report { status, verdict, line, .. } = report;
        Verdict { status, verdict, reason: shorten(&line, MAX_BRIEF), marks }
    }

    pub fn simplified(&self, serial: bool) -> Result<Answer, Error> {
        let options = SimplifyOptions { serial, limits: LIMITS, ..SimplifyOptions::default() };
        let simplified = simplify_file(self.definitions()?, 0, self.text.clone().into(), &options)?;
        let changes = simplified.changes();
        let mut answer = Answer::saying(match changes.len() {
            0 => "No transaction could be made smaller.".to_owned(),
            count => format!("Simplified {}. {PROVED}", counted(count, "transaction")),
        });
        answer.remark_on("warning", simplified.warnings());
        answer.remark_on("note", simplified.notes());
        if !changes.is_empty() {
            let listed = &changes[..changes.len().min(MAX_LISTED)];
            answer.parts.push(table_of_changes(listed, changes.len()));
            listed.iter().for_each(|change| offer_certificates(&mut answer, change));
            answer.program = Some(simplified.text().into_owned());
        }
        Ok(answer)
    }

    /// Puts the definitions of `entry` in. Nothing changes unless the whole then reads.
    pub fn defining(&self, entry: Source) -> Result<Answer, Error> {
        let text = self.amended(&entry);
        // A fault is shown in the entry, where it was typed, if it can be found there.
        let located = |error| {
            let alone = self.definitions().and_then(|old| redefined(old, entry));
            alone.err().unwrap_or(error)
        };
        load(&text).map_err(located)?;
        Ok(Answer { program: Some(text), ..Answer::saying("That is now in the program.") })
    }

    /// The text with `entry` in it, and every other character as it was typed.
    fn amended(&self, entry: &Source) -> String {
        let mut units: Vec<u16> = self.text.encode_utf16().collect();
        let mut added = Vec::new();
        let amendments = amendments(&Source::new(ORIGIN, &self.text), entry);
        for Amendment { text, place } in amendments.into_iter().rev() {
            match place.map(|ends| ends.map(|(line, column)| self.places.offset(line, column))) {
                Some([from, to]) => drop(units.splice(from..to, text.encode_utf16())),
                None => added.push(text),
            }
        }
        let mut whole = String::from_utf16_lossy(&units);
        for text in added.into_iter().rev() {
            let gap = if whole.is_empty() || whole.ends_with('\n') { "" } else { "\n" };
            whole.extend([gap, text, "\n"]);
        }
        whole
    }
}

fn table_of_changes(listed: &[Change], all: usize) -> Part {
    let row = |change: &Change| {
        let [before, after] = [change.before(), change.after()].map(|it| shorten(it, MAX_BRIEF));
        vec![change.position().0.to_string(), before, after]
    };
    let title = match listed.len() {
        first if first < all => format!("The first {first} changes"),
        1 => "The change".to_owned(),
        _ => "Changes".to_owned(),
    };
    Part::table(&title, &["Line", "Before", "After"], listed.iter().map(row).collect())
}

fn offer_certificates(answer: &mut Answer, change: &Change) {
    let label = format!("Certificate for line {}", change.position().0);
    for (name, proof) in change.named_proofs("program") {
        answer.offer(&label, &name, |out| proof.write_to(out));
    }
}
