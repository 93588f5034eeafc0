//! The evaluator for holders that share slots: every state is a flow, and a move is a cycle of spots.

mod anneal;
mod desk;
mod grid;
mod layout;
mod read;
mod rows;
mod select;

pub(crate) use self::anneal::Annealer;
pub use self::desk::{Desk, Meter, Spend, Stopped, WORK_PER_TICK, pass};
pub(crate) use self::read::Reading;
pub(crate) use self::select::{Cut, Rule, Selection, Selector};
