//! Chooses the variable that enters the basis.

use super::{DUAL_TOLERANCE, Iterate, State};
use crate::limits::Meter;
use crate::scaling::Bounds;
use crate::sparse::Entry;

/// How far a step may push a reduced cost past zero, for the sake of a larger pivot.
const HARRIS_TOLERANCE: f64 = DUAL_TOLERANCE / 4.0;

/// A variable whose reduced cost the dual step drives towards zero.
#[derive(Clone, Copy, Debug, Default)]
struct Breakpoint {
    /// Its place in the pivot row.
    place: u32,
    /// The magnitude of its entry there.
    size: f64,
    /// The step at which the reduced cost is zero.
    ratio: f64,
    /// The step at which it is out of tolerance.
    limit: f64,
}

/// The bound-flipping ratio test with the tolerances of Harris (1973), after Koberstein (2005).
///
/// The dual objective rises at a slope that starts as the violation of the leaving variable. Passing a breakpoint
/// moves its variable to the other bound, which lessens the slope, and the step ends where no slope is left.
#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    places: Vec<u32>,
    breakpoints: Vec<Breakpoint>,
    /// For each group of breakpoints that tie within the tolerance: where it starts, and its largest pivot.
    groups: Vec<(usize, Breakpoint)>,
    /// The variables that the last choice passed.
    pub flips: Vec<u32>,
}

/// The row of the tableau for the leaving variable.
pub(super) struct PivotRow<'a> {
    pub entries: &'a [Entry],
    /// One if the variable is above its bounds, minus one if below.
    pub sign: f64,
    pub violation: f64,
    /// Smaller entries are no pivots.
    pub smallest_pivot: f64,
}

impl RatioTest {
    /// The entering variable with its entry, or none if the dual is unbounded.
    pub fn choose(&mut self, row: &PivotRow, iterate: &Iterate, bounds: &[Bounds], meter: &mut Meter) -> Option<Entry> {
        let slope_lost = |point: &Breakpoint| {
            let variable = row.entries[point.place as usize].index();
            match iterate.states[variable] {
                State::Zero => f64::INFINITY,
                _ => point.size * (bounds[variable].upper - bounds[variable].lower),
            }
        };
        let mut step = self.find_breakpoints(row, iterate);
        meter.charge(20 + 2 * row.entries.len() + 3 * self.breakpoints.len());

        // Few breakpoints are passed as a rule, so sort only those within a step that grows until it suffices.
        let points = &mut self.breakpoints[..];
        let (mut near, mut slope) = (0, row.violation);
        while slope > 0.0 && near < points.len() {
            let (first, mut next) = (near, f64::INFINITY);
            for place in first..points.len() {
                let point = points[place];
                if point.ratio <= step {
                    slope -= slope_lost(&point);
                    points.swap(near, place);
                    near += 1;
                } else if point.limit < next {
                    next = point.limit;
                }
            }
            step = next.max(3.0 * step);
            meter.charge(2 * (points.len() - first));
        }
        // A slope within the tolerance means that flipping everything just about repairs the row.
        let unbounded = slope > 1e-10 + 1e-14 * row.violation;
        self.flips.clear();
        if near == 0 || unbounded {
            return None;
        }
        let points = &mut points[..near];
        points.sort_unstable_by_key(|point| (point.ratio.to_bits(), point.place));
        meter.charge(near * (6 + 3 * near.ilog2() as usize));
        for place in (1..near).rev() {
            points[place - 1].limit = points[place - 1].limit.min(points[place].limit);
        }

        self.groups.clear();
        let (mut end, mut slope, mut largest) = (0, row.violation, 0.0_f64);
        while slope > 0.0 && end < near {
            let (start, mut best) = (end, points[end]);
            while end < near && (end == start || points[end].ratio <= points[start].limit) {
                slope -= slope_lost(&points[end]);
                if points[end].size > best.size {
                    best = points[end];
                }
                end += 1;
            }
            largest = largest.max(best.size);
            self.groups.push((start, best));
        }
        // A shorter step is better than a pivot much smaller than one that was passed.
        let &(start, best) = self.groups.iter().rfind(|(_, best)| best.size >= (0.1 * largest).min(1.0))?;
        self.flips.extend(points[..start].iter().map(|point| row.entries[point.place as usize].index));
        Some(row.entries[best.place as usize])
    }

    /// Lists the breakpoints, and returns the longest step that passes none by more than the tolerance.
    fn find_breakpoints(&mut self, row: &PivotRow, iterate: &Iterate) -> f64 {
        if self.places.len() < row.entries.len() {
            self.places.resize(row.entries.len(), 0);
        }
        // About half the entries qualify, at random, so a branch here would mispredict.
        let mut count = 0;
        for (place, entry) in row.entries.iter().enumerate() {
            let state = iterate.states[entry.index()];
            let size =
                if state == State::Zero { entry.value.abs() } else { row.sign * state.direction() * entry.value };
            self.places[count] = place as u32;
            count += usize::from(size > row.smallest_pivot);
        }
        let mut step = f64::INFINITY;
        self.breakpoints.clear();
        self.breakpoints.extend(self.places[..count].iter().map(|&place| {
            let entry = row.entries[place as usize];
            let slack = iterate.reduced[entry.index()] * (row.sign * entry.value).signum();
            let (size, inverse) = (entry.value.abs(), 1.0 / entry.value.abs());
            let positive = |step: f64| if step > 0.0 { step } else { 0.0 };
            let (ratio, limit) = (positive(slack * inverse), positive((slack + HARRIS_TOLERANCE) * inverse));
            step = if limit < step { limit } else { step };
            Breakpoint { place, size, ratio, limit }
        }));
        step
    }
}
