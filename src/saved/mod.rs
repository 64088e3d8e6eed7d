//! Saved evidence about processes: its formats, the text of its claim, its check, and whether it
//! is about a user's model. The kernel does the same for certificates.

mod bisimulation;
mod bisimulation_format;
mod format;
mod model;
mod process_text;
mod safety;
mod safety_format;
mod serial_invariants;
mod stated;

pub use bisimulation::{StatedClaim, check_bisimulation};
pub use bisimulation_format::RelationListing;
pub use model::{are_same, is_same, require_declarations, require_definitions};
pub use process_text::{encoded_text, process_text};
pub use safety::{CheckedSafety, Invariant, SafetyClaim};
pub use safety_format::SafetyListing;
pub use stated::{MAX_SHOWN, Stated, declarations};
