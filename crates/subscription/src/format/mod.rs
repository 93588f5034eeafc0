//! The files that are read and written.

pub(crate) mod csv;
pub(crate) mod json;
mod lp;
pub(crate) mod pace;
mod wcnf;
