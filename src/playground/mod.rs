//! The engine's side of the page in `web/`: a request in JSON, and its reply. All that the page
//! knows of the calculus comes from here. The two are built together, so none of this is public.

mod answer;
mod claim;
mod expression;
mod file;
mod marks;
mod process;
mod program;
mod query;
mod run;
#[cfg(test)]
mod tests;
#[cfg(feature = "playground")]
mod wasm;

use serde::{Deserialize, Serialize};

use self::answer::Answer;
use self::program::Program;
use self::query::Asked;
use crate::api::Limits;

/// A tab has less memory than a terminal has, and its user less patience.
const LIMITS: Limits = Limits {
    max_actions: 2_000_000,
    max_states: 500_000,
    max_expansion: 2_000_000,
    ..Limits::DEFAULT
};

/// `web/src/protocol.ts` has the same types.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Request {
    /// The program's error or warnings, and its assertions.
    Read,
    /// The verdict on the assertion at this position.
    Judge {
        position: usize,
    },
    Simplify {
        serial: bool,
    },
    Query(Asked),
    /// Whatever suits the file whose bytes come with the request.
    Open {
        name: String,
    },
}

/// Keeps the last program, since most requests are about the same one.
#[derive(Default)]
struct Playground(Option<Program>);

impl Playground {
    /// Call it on a deep stack.
    fn reply(&mut self, program: &str, request: &str, bytes: &[u8]) -> serde_json::Result<String> {
        self.0.take_if(|known| known.text != program);
        let program = &*self.0.get_or_insert_with(|| Program::new(program));
        match serde_json::from_str(request)? {
            Request::Read => json(program.reading()),
            Request::Judge { position } => json(program.verdict(position)),
            Request::Simplify { serial } => json(Answer::of(program.simplified(serial))),
            Request::Query(asked) => json(query::answer(asked, program)),
            Request::Open { name } => json(Answer::of(file::open(&name, bytes, program))),
        }
    }
}

fn json(reply: impl Serialize) -> serde_json::Result<String> {
    serde_json::to_string(&reply)
}
