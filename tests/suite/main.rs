//! The tests that use the product from outside. They are one program, so that it is linked once.

mod building;
mod check;
mod cli;
mod common;
mod docs;
mod expressions;
mod external;
mod layers;
mod notation;
mod parameters;
mod processes;
mod properties;
mod reading_back;
mod released_expressions;
mod released_files;
mod released_processes;
mod released_variables;
mod sexp_laws;
mod simplify;
mod slips;
mod stm;
mod stm_processes;
mod streams;
mod terminal;
mod verified;
mod warnings;
