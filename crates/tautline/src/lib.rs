//! An embeddable constraint programming solver that learns from conflicts.
//!
//! ```
//! use tautline::prelude::*;
//!
//! let mut model = Model::new();
//! let channel = model.int_vars(4, 1..=20);
//! let boosted = model.bool_var();
//! model.add(all_different(&channel));
//! model.add(distance(channel[0], channel[1]).ge(3));
//! model.add((channel[2] + 2 * channel[3]).le(12).only_if(boosted));
//! model.minimize(max(&channel));
//!
//! let outcome = model.solve(Limits::seconds(10))?;
//! assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(4)));
//! # Ok::<(), tautline::Error>(())
//! ```
//!
//! | to | see |
//! |---|---|
//! | state a problem | [`Model`], [`IntVar`], [`BoolVar`], [`Expr`], [`Constraint`] and the functions below |
//! | solve it | [`Model::solve`], [`Model::solutions`], [`Limits`], [`Settings`], [`Outcome`] |
//! | learn why it has no solution | [`Model::conflict`], [`Model::solve_assuming`] |
//! | propagate without search | [`Model::propagation`] |
//! | steer the search | [`Strategy`], [`Branch`], [`Brancher`], [`Worker`], [`Relaxation`] |
//! | write a constraint | [`Propagator`], [`Description`], and the `oracle` module and feature to test it |

// Unit tests share the random models of the integration tests, which name the crate.
#[cfg(test)]
extern crate self as tautline;

mod bits;
mod clock;
mod constraints;
mod domain;
mod error;
mod graph;
mod learn;
mod local;
mod model;
#[cfg(any(test, feature = "oracle"))]
pub mod oracle;
mod presolve;
mod propagate;
mod relax;
mod search;
pub mod textbook;

pub use constraints::*;
pub use domain::{Assignment, BoolVar, Domains, IntVar, Lit, MAX_VALUE, MIN_VALUE, Operand, Reversible, Reversibles};
pub use error::Error;
pub use local::{Move, Trial};
pub use model::{Correction, Fleet, Hinted, IntRange, Model, Propagation, Ranking, Routes, Solver};
pub use presolve::{Presolve, Reductions};
pub use propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Priority, Propagator, Reason, Scope, Setup, Singleton,
    because,
};
pub use relax::{Ascended, Ascent, Charge, Decomposition, Lagrangian, Relaxation, Relaxed, TreeNode};
pub use search::*;

/// What the problem crates share with the engine. It is not for other users, and may change in any release.
#[doc(hidden)]
pub mod internals {
    /// Holders that share slots: the problem, and its Lagrangian bound.
    pub mod allocation {
        pub use crate::constraints::allocation::allocated;
        pub use crate::local::allocation::{Meter, SharedState, Spend, Stopped, WORK_PER_TICK, pass};
        pub use crate::propagate::allocation::*;
        pub use crate::relax::allocation::{AtNode, Holders, Tightening};
    }

    pub use crate::bits::vectorized;
    pub use crate::graph::{Adjacency, GreedyClique};
}

/// All that stating and solving a model takes.
pub mod prelude {
    pub use crate::constraints::*;
    pub use crate::{
        BoolVar, Branch, Exploration, IntVar, Limits, Lit, Model, Optimization, Outcome, Presolve, Restarts, Settings,
        Singleton, Solution, Status, ValueChoice, VarChoice,
    };
}
