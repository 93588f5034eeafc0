/// Why a FlatZinc model could not be solved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is malformed, too large, or uses what Tautline does not support.
    #[error(transparent)]
    Input(#[from] tautline_io::Error),
    /// The engine refused the model or the settings.
    #[error(transparent)]
    Engine(#[from] tautline::Error),
    /// The solutions could not be written.
    #[error("cannot write the solutions: {0}")]
    Output(#[from] std::io::Error),
    /// The time ran out, or the cancel handle was used, before the model was read or translated.
    #[error("a limit was reached before the search began")]
    Stopped,
}
