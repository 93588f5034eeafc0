//! Tests of the built command, and fuzzing of the readers behind it.

mod fuzz;
mod inputs;
mod problems;
mod running;
mod workbooks;
mod workspace;
