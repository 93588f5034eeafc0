use thiserror::Error;

use crate::clock::Interrupted;

/// Why a model could not be solved.
///
/// Building a model never fails on the spot: the first fault is kept, and returned by [`Model::solve`](crate::Model::solve)
/// and its relatives. `place` says which call caused it, with its file and line.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A value or an intermediate result can leave the range [`MIN_VALUE`](crate::MIN_VALUE) to
    /// [`MAX_VALUE`](crate::MAX_VALUE).
    #[error("{place}: a value can leave the supported range, -2^60 to 2^60")]
    #[non_exhaustive]
    Range {
        /// The call at fault.
        place: String,
    },
    /// A variable belongs to another model.
    #[error("{place}: a variable belongs to another model")]
    #[non_exhaustive]
    ForeignVariable {
        /// The call at fault.
        place: String,
    },
    /// The arguments of a constraint or a setting make no sense.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Invalid {
        /// The call at fault.
        place: String,
        /// What is wrong with its arguments.
        cause: String,
    },
    /// A model cannot be exported.
    #[error("{constraint} cannot be written as {format}: {cause}")]
    #[non_exhaustive]
    Unwritable {
        /// The constraint or variable at fault, with its name if it has one.
        constraint: String,
        /// The format that was asked for.
        format: &'static str,
        /// What stands in the way.
        cause: String,
    },
    /// A limit was reached before [`Propagation`](crate::Propagation) came to rest.
    #[error("propagation was stopped by a limit")]
    Interrupted,
    /// A propagator, brancher or worker broke the contract of its trait.
    #[error("{culprit}: {cause}")]
    #[non_exhaustive]
    Contract {
        /// The type or role of the code at fault.
        culprit: String,
        /// What it did.
        cause: String,
    },
}

impl From<Interrupted> for Error {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

/// An [`Error`] that does not know its place yet.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Range,
    ForeignVariable,
    Invalid(String),
}

impl Fault {
    pub(crate) fn at(self, place: impl Into<String>) -> Error {
        let place = place.into();
        match self {
            Self::Range => Error::Range { place },
            Self::ForeignVariable => Error::ForeignVariable { place },
            Self::Invalid(cause) => Error::Invalid { place, cause },
        }
    }
}

impl Error {
    pub(crate) fn contract(culprit: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Contract { culprit: culprit.into(), cause: cause.into() }
    }
}
