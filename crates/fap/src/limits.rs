//! The largest input that is accepted, each far above any real network.

pub(crate) const HIGHEST_CHANNEL: i64 = 1_000_000;
pub(crate) const CHANNELS: i64 = 10_000;
pub(crate) const DEMAND: usize = 1_000;
pub(crate) const TRXS: usize = 1_000_000;
/// Transmitters times the channels of each: the size of the search's tables.
pub(crate) const CHOICES: u64 = 100_000_000;
pub(crate) const CO_SITE_PAIRS: u64 = 2_000_000;
/// Pairs of TRXs that share a site or a relation: the work of one check.
pub(crate) const TRX_PAIRS: u64 = 1_000_000_000;
/// The constraints of a model that has one for each pair of TRXs, or of their channels.
pub(crate) const TRX_CONSTRAINTS: u64 = 10_000_000;
pub(crate) const RATING: f64 = 1e6;
/// The highest frequency or distance of a radio link.
pub(crate) const FREQUENCY: i64 = 1_000_000_000;
/// The sum of all integer costs of a model. Up to here, a float holds each total exactly.
pub(crate) const TOTAL_COST: i64 = 1 << 53;
