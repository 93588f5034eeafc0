//! The choice of method.

use tautline::{Exploration, ValueChoice, VarChoice};

use crate::Plan;

/// How the cheapest plan is found and proved. All methods give the same bill, in very different times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Branches on the counts alone, with a strong Lagrangian bound; the usage is spread at the end. By far
    /// the fastest. Its model has no variables for units.
    #[default]
    Counts,
    /// The model of Pytlak and Stecz, with units and excess units for each contract and service, by
    /// propagation and learning alone.
    Propagation,
    /// That model with the engine's linear relaxation.
    Hybrid,
    /// That model with its Lagrangian decomposition by contract, and Kiwiel's subgradient method.
    Lagrangian,
}

/// What to compute, and how.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) dichotomic: bool,
    pub(crate) labeling: Option<(VarChoice, ValueChoice)>,
    pub(crate) exploration: Exploration,
    pub(crate) alternatives: usize,
    pub(crate) start: Option<Plan>,
}

impl Options {
    /// The fastest method, and no alternatives.
    pub fn new() -> Options {
        Options::default()
    }

    /// Sets the method.
    pub fn method(self, method: Method) -> Options {
        Options { method, ..self }
    }

    /// Seeks each plan in the better half between the bound and the best bill, rather than just below the
    /// best. It steers the engine's search, which the methods with a Lagrangian bound hardly need.
    pub fn dichotomic(self, dichotomic: bool) -> Options {
        Options { dichotomic, ..self }
    }

    /// Has the engine's search label the variables in this way: the counts, the units, and the bill. Pytlak and Stecz
    /// compare `FirstFail`, `MostConstrained` and `Degree`, which they call occurrence, from `Min` or from `Middle`.
    pub fn labeling(self, variable: VarChoice, value: ValueChoice) -> Options {
        Options { labeling: Some((variable, value)), ..self }
    }

    /// Has the engine's search explore only a part of its tree, as the paper's bounded backtracking and depth-bounded search do.
    pub fn exploration(self, exploration: Exploration) -> Options {
        Options { exploration, ..self }
    }

    /// Also finds up to so many next cheapest plans, each with other counts. Each takes a search of its
    /// own, within the same limits.
    pub fn alternatives(self, alternatives: usize) -> Options {
        Options { alternatives, ..self }
    }

    /// Starts from a plan, such as the one in force. The answer is that plan unless a cheaper one is found. A plan that
    /// [`check`](crate::check) refuses is ignored.
    pub fn start(self, start: Plan) -> Options {
        Options { start: Some(start), ..self }
    }
}
