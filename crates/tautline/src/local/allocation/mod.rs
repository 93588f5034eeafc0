//! The evaluator for holders that share slots: every state is a flow, and a move is a cycle of spots.

mod anneal;
mod grid;
mod layout;
mod read;
mod rows;
mod select;
mod shared;

pub(crate) use self::anneal::Annealer;
pub(crate) use self::read::Reading;
pub(crate) use self::select::{Cut, Rule, Selection, Selector};
pub use self::shared::{Meter, SharedState, Spend, Stopped, WORK_PER_TICK, pass};
