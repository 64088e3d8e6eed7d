//! The cells of the tables.

use crate::process::Run;

pub fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn ms(run: &Run) -> String {
    format!("{:.1} ms", run.seconds * 1e3)
}

/// Our time, and how many times as fast as the peer that is.
pub fn against(ours: &Run, peer: &Run) -> String {
    let caveat = if ours.code == 3 { ", not proved minimal" } else { "" };
    format!("{} ({:.2}×{caveat})", ms(ours), peer.seconds / ours.seconds)
}
