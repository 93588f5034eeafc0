//! The choice of method.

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
    /// That model with its Lagrangian decomposition by contract, and subgradient steps.
    Lagrangian,
}

/// What to compute, and how.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) dichotomic: bool,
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
