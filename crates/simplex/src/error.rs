//! What the solver refuses.

/// The largest magnitude of a cost, a coefficient or a finite bound.
pub const MAX_MAGNITUDE: f64 = 1e30;

/// Why a call was refused. A refused call changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is NaN, infinite where it must be finite, or beyond [`MAX_MAGNITUDE`].
    #[error("{0:e} is not a number of magnitude at most {MAX_MAGNITUDE:e}")]
    InvalidNumber(f64),
    /// A lower bound exceeds its upper bound.
    #[error("the lower bound {lower} exceeds the upper bound {upper}")]
    CrossedBounds {
        /// The lower bound.
        lower: f64,
        /// The upper bound.
        upper: f64,
    },
    /// No column has this index.
    #[error("there is no column {0}")]
    UnknownColumn(usize),
    /// No row has this index.
    #[error("there is no row {0}")]
    UnknownRow(usize),
    /// The program would have more than 2³⁰ rows and columns.
    #[error("the program has too many rows and columns")]
    TooLarge,
    /// Only a basic variable has a row in the tableau.
    #[error("the variable is not basic")]
    NotBasic,
    /// The basis has no factors, because the matrix changed after the last solve or that solve ended before it had any.
    #[error("the basis is not factorised; solve first")]
    NotFactorized,
    /// The basis is of a program of another shape, or rows were removed after it was saved.
    #[error("the basis does not fit the program")]
    IncompatibleBasis,
}

pub(crate) fn check_number(number: f64) -> Result<(), Error> {
    if number.abs() <= MAX_MAGNITUDE { Ok(()) } else { Err(Error::InvalidNumber(number)) }
}

pub(crate) fn check_column_bounds(lower: f64, upper: f64) -> Result<(), Error> {
    check_number(lower)?;
    check_number(upper)?;
    check_row_bounds(lower, upper)
}

pub(crate) fn check_row_bounds(lower: f64, upper: f64) -> Result<(), Error> {
    if lower != f64::NEG_INFINITY {
        check_number(lower)?;
    }
    if upper != f64::INFINITY {
        check_number(upper)?;
    }
    if lower <= upper { Ok(()) } else { Err(Error::CrossedBounds { lower, upper }) }
}
