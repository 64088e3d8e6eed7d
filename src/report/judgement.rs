//! A verdict together with its evidence.

use super::Report;
use crate::api::{Bisimulation, Certificate, CountedRun, Deadlock, SafetyProof};

/// A verdict, with what it rests on if that can be saved or stepped through.
pub struct Judgement {
    pub report: Report,
    /// It is about the claim, even if the verdict is about its denial.
    pub evidence: Option<Evidence>,
}

pub enum Evidence {
    Certificate(Certificate),
    Bisimulation(Box<Bisimulation>),
    Safety(Box<SafetyProof>),
    Run(CountedRun),
    Deadlock(Deadlock),
}

impl Judgement {
    pub fn by(report: Report, evidence: Evidence) -> Judgement {
        Judgement { report, evidence: Some(evidence) }
    }
}

impl From<Report> for Judgement {
    fn from(report: Report) -> Judgement {
        Judgement { report, evidence: None }
    }
}
