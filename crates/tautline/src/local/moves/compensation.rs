//! A change of one input, and of others in turn until the linear rows that it upset hold again.
//!
//! In an exactly-one row that is a swap, in an assignment or a network a flow cycle, and in a knapsack an exchange.

use smallvec::SmallVec;

use super::Trial;
use super::change::change;
use crate::clock::Clock;
use crate::graph::Adjacency;
use crate::local::invariants::{ANY, Formula, Unary, excess};
use crate::local::state::State;

const LONGEST_CHAIN: usize = 8;
/// So many inputs of a row are looked at, and so many of those that can move are compared.
const MOST_SCANNED: usize = 1024;
const MOST_COMPARED: usize = 32;
/// An input in more rows upsets too many to compare.
const MOST_ROWS: usize = 8;
const MOST_TERMS: usize = 2_000_000;

/// The rows that the move has changed, each with its change.
type Shifts = SmallVec<[(u32, i64); 32]>;

pub(super) struct Compensation {
    /// For each node that is a row its inputs, and for each input its rows, with the factors.
    terms: Adjacency<(u32, i64)>,
    rows: Adjacency<(u32, i64)>,
}

impl Compensation {
    pub fn new(state: &State, is_plain: impl Fn(usize) -> bool, clock: &mut Clock) -> Option<Self> {
        let (invariants, mut budget, mut terms) = (&state.invariants, MOST_TERMS, Adjacency::default());
        for (node, own) in invariants.nodes.iter().enumerate() {
            let (before, is_row) = (budget, state.allowed(node) != ANY && matches!(own.formula, Formula::Sum(_)));
            let expanded = is_row.then(|| invariants.expanded(node, &mut budget)).flatten().unwrap_or_default();
            let inputs =
                expanded.into_iter().filter(|term| matches!(term.0, Unary::Value(_)) && is_plain(term.0.node()));
            terms.push(inputs.map(|(unary, factor)| (unary.node() as u32, factor)));
            clock.spend(1 + 5 * (before - budget) as u64).ok()?;
        }
        let of_row =
            |row: usize| terms.at(row).iter().map(move |&(input, factor)| (input as usize, (row as u32, factor)));
        let rows =
            Adjacency::new(terms.len(), (0..terms.len()).filter(|&row| terms.at(row).len() > 1).flat_map(of_row));
        Some(Self { terms, rows })
    }

    pub fn scope(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.rows.len()).filter(|&input| !self.rows.at(input).is_empty())
    }

    /// How much further from its range a row is after this change.
    #[inline]
    fn harm(state: &State, row: u32, shift: i64) -> i64 {
        let (value, allowed) = (state.values()[row as usize], state.allowed(row as usize));
        excess(value.saturating_add(shift).clamp(i64::MIN / 2, i64::MAX / 2), allowed) - excess(value, allowed)
    }

    fn shift(&self, shifts: &mut Shifts, input: usize, change: i64) {
        for &(row, factor) in self.rows.at(input).iter().take(4 * MOST_ROWS) {
            match shifts.iter_mut().find(|shift| shift.0 == row) {
                Some(shift) => shift.1 = shift.1.saturating_add(factor.saturating_mul(change)),
                None => shifts.push((row, factor.saturating_mul(change))),
            }
        }
    }

    /// How many more rows are upset after this change.
    fn upsets(&self, state: &State, shifts: &Shifts, input: usize, change: i64) -> i32 {
        let of_row = |&(row, factor): &(u32, i64)| {
            let before = shifts.iter().find(|shift| shift.0 == row).map_or(0, |shift| shift.1);
            let after = before.saturating_add(factor.saturating_mul(change));
            i32::from(Self::harm(state, row, after) > 0) - i32::from(Self::harm(state, row, before) > 0)
        };
        self.rows.at(input).iter().take(MOST_ROWS).map(of_row).sum()
    }

    pub fn propose(&self, trial: &mut Trial) {
        let Some([old, new]) = change(trial) else { return };
        let (mut shifts, mut moved) =
            (Shifts::new(), SmallVec::<[usize; LONGEST_CHAIN]>::from_slice(&[trial.wish.var()]));
        self.shift(&mut shifts, moved[0], new - old);
        while moved.len() < LONGEST_CHAIN {
            let upset: Shifts =
                shifts.iter().copied().filter(|&(row, shift)| Self::harm(trial.state, row, shift) > 0).collect();
            let Some(&(row, shift)) = trial.rng.choice(&upset) else { return };
            let (terms, harm) = (self.terms.at(row as usize), Self::harm(trial.state, row, shift));
            let (start, mut best, mut compared, mut work) =
                (trial.random(terms.len()), None::<(i32, usize, i64)>, 0, 30);
            for &(input, factor) in terms[start..].iter().chain(&terms[..start]).take(MOST_SCANNED) {
                let (input, sign) = (input as usize, -shift.signum() * factor.signum());
                let room = (trial.state.invariants.nodes[input].bounds[usize::from(sign > 0)] - trial.at(input)).abs();
                work += 2;
                if room == 0 || moved.contains(&input) {
                    continue;
                }
                let change = sign * room.min(harm.unsigned_abs().div_ceil(factor.unsigned_abs()) as i64);
                let upsets = self.upsets(trial.state, &shifts, input, change);
                (compared, work) = (compared + 1, work + 10 * self.rows.at(input).len().min(MOST_ROWS));
                if best.is_none_or(|(least, ..)| upsets < least) && trial.admits(input, trial.at(input) + change) {
                    best = Some((upsets, input, change));
                }
                // Closing a cycle takes one particular input, so that search goes on.
                if upsets <= -(upset.len().min(2) as i32) || compared >= MOST_COMPARED && upset.len() != 2 {
                    break;
                }
            }
            trial.state.spend(work);
            let Some((upsets, input, change)) = best else { return };
            trial.state.set(input, trial.at(input) + change);
            self.shift(&mut shifts, input, change);
            moved.push(input);
            if upsets > 0 || upset.len() > 3 {
                return;
            }
        }
    }
}
