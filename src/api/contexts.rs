//! Processes that show a difference of logs.
//!
//! A commit takes its reads at once, and its writes arrive later. So if one side reads more copies
//! of a name, a second transaction can find fewer of them than the other side ever leaves. If they
//! read alike, or only one commits, the difference shows in the state that they end in.

use crate::api::{Counterexample, Error, Process, ProcessOptions, outcomes};
use crate::laws::Unanswered;
use crate::term::{Limit, Limits};

/// The most nodes in a side that is put into a process.
const MAX_SIDE: u64 = 1_000_000;

impl Counterexample {
    /// Each side in one and the same process. From [`bag`](Self::bag), the two have different
    /// [`outcomes`]: they were run to confirm that.
    ///
    /// ```
    /// use atccs_norm::{Limits, Relation, Verdict, prove};
    ///
    /// let (touch, limits) = ("rd a.wt a.end orElse end".parse()?, Limits::default());
    /// let verdict = prove(&touch, Relation::SameLogs, &"end".parse()?, &limits)?;
    /// let Verdict::Fails(why) = verdict else { panic!("only one side reads") };
    /// let [_, right] = why.processes(&limits)?;
    /// assert_eq!(right.to_string(), "atom(end) | atom(rd a.end orElse wt w.end)");
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If they are too large to run.
    pub fn processes(&self, limits: &Limits) -> Result<[Process; 2], Error> {
        let (state, context) = (self.bag(), self.context());
        let options =
            ProcessOptions { limits: *limits, threads: Some(1), ..ProcessOptions::default() };
        let [left, right] = self.sides().map(|side| {
            Limit::fixed("the size of a side, written out,", MAX_SIDE).admit(side.size())?;
            let process = Process::parse(&format!("atom({side}){context}"), "")?;
            let found = outcomes(&process, &state, &options)?;
            found.truncation.map_or(Ok((process, found.states)), Err)
        });
        let ((left, left_states), (right, right_states)) = (left?, right?);
        if left_states == right_states {
            let fault = "two processes that were to differ have the same outcomes";
            return Err(Unanswered::Internal(fault.to_owned()).into());
        }
        Ok([left, right])
    }

    /// What follows `atom(side)` in the process.
    fn context(&self) -> String {
        let mut names = self.0.terms.names.clone();
        let signal = names.fresh("w");
        let signal = &names[signal];
        if let [Some(left), Some(right)] = self.outcomes() {
            for (name, held) in self.bag().iter() {
                let (one, other) = (left.reads.count(name), right.reads.count(name));
                if one != other {
                    let reads = format!("rd {name}.").repeat((held - one.max(other) + 1) as usize);
                    return format!(" | atom({reads}end orElse wt {signal}.end)");
                }
            }
        }
        format!(".'{signal}")
    }
}
