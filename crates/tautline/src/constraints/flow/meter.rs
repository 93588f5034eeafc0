//! Counts the work of a long computation on a flow, and asks the caller whether it goes on.

use super::FlowError;

/// Some 50 µs, so that the caller may read a clock each time.
const TICKS_BETWEEN_REPORTS: u64 = 5000;

pub(super) struct Meter<'a> {
    goes_on: &'a mut dyn FnMut(u64) -> bool,
    unreported: u64,
}

impl Meter<'_> {
    /// Runs `work`, and reports all that it spends. What is complete stands, whatever the last report is answered.
    pub fn run<T>(
        mut goes_on: impl FnMut(u64) -> bool,
        work: impl FnOnce(&mut Meter) -> Result<T, FlowError>,
    ) -> Result<T, FlowError> {
        let mut meter = Meter { goes_on: &mut goes_on, unreported: 0 };
        let outcome = work(&mut meter);
        if meter.unreported > 0 {
            (meter.goes_on)(meter.unreported);
        }
        outcome
    }

    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), FlowError> {
        self.unreported += ticks;
        if self.unreported < TICKS_BETWEEN_REPORTS || (self.goes_on)(std::mem::take(&mut self.unreported)) {
            Ok(())
        } else {
            Err(FlowError::Interrupted)
        }
    }
}
