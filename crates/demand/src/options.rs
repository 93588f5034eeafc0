//! How an instance is modelled and searched.

/// The way to search. Each is complete: given time, it proves its plan optimal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Local search for plans, beside the engine's search for proofs.
    #[default]
    Portfolio,
    /// The engine's search alone.
    Complete,
    /// The way of the Xpress Kalis guide: alldifferent over each link, smallest domain first for 10,000 backtracks,
    /// then a restart on the highest degree under the bound found.
    TwoPhase,
}

/// Options of [`solve`](crate::solve) and [`compile`](crate::compile).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) ceiling: Option<i64>,
}

impl Options {
    /// The portfolio, without a ceiling.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the way to search.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Allows no frequency above `ceiling`, so that the answer may be that there is no plan.
    pub fn ceiling(self, ceiling: i64) -> Self {
        Self { ceiling: Some(ceiling), ..self }
    }
}
