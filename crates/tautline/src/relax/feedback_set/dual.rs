//! The Lagrangian bound.
//!
//! Rows such as "at most two of this triangle" are priced into the weights. Any prices give a bound; good ones come
//! from coordinate steps on a proximal smoothing of the dual, which also yields a fractional solution to separate
//! and branch on. All of it is in scaled integers, so the bound is exact however far the steps are from converging.

use super::part::Effort;
use super::residual::Residual;
use crate::bits::Bits;

/// `sum(members) - guard <= most`, over the 0/1 choices of items.
#[derive(Clone, Copy)]
struct Row {
    price: i64,
    start: u32,
    len: u16,
    most: u16,
    /// An item, or [`NO_GUARD`].
    guard: u16,
    /// The step per unit of violation, in 256ths.
    step: u16,
}

/// Rows with their prices, and the state of the iteration.
#[derive(Clone, Default)]
pub(super) struct Dual {
    rows: Vec<Row>,
    members: Vec<u16>,
    /// The fractional solution: each item's share, from 0 to `whole`.
    pub shares: Vec<i64>,
    /// Each item's share plus its reduced weight. Clamped, it is the next share.
    pulls: Vec<i64>,
    pub whole: i64,
    /// A filter of the rows' keys. A false hit only leaves a row out.
    known: Vec<u64>,
}

const NO_GUARD: u16 = u16::MAX;

fn key_of(item: usize) -> u32 {
    let mixed = (item as u32 + 1).wrapping_mul(0x9E37_79B9);
    (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B)
}

impl Dual {
    /// No rows. The `weights` are scaled.
    pub fn new(weights: &[i64], whole: i64) -> Self {
        let pulls = weights.iter().map(|weight| weight + whole).collect();
        let known = vec![0; (weights.len() * 2).next_power_of_two()];
        Self { shares: vec![whole; weights.len()], pulls, whole, known, ..Self::default() }
    }

    pub fn size(&self) -> usize {
        self.members.len() + 2 * self.rows.len()
    }

    pub fn reduced_weight(&self, item: usize) -> i64 {
        self.pulls[item] - self.shares[item]
    }

    /// Takes over the priced rows of `parent`, restricted to the open items.
    pub fn inherit<const W: usize>(&mut self, parent: &Self, residual: &Residual<W>) {
        self.shares.clone_from(&parent.shares);
        self.pulls.clone_from(&parent.pulls);
        self.whole = parent.whole;
        self.rows.clear();
        self.members.clear();
        self.known.clear();
        self.known.resize(parent.known.len(), 0);
        for row in parent.rows.iter().filter(|row| row.price > 0) {
            let members = &parent.members[row.start as usize..][..row.len as usize];
            let start = self.members.len();
            let (mut most, mut guard) = (i32::from(row.most), row.guard);
            for &member in members {
                most -= i32::from(residual.kept.has(member.into()));
                if residual.open.has(member.into()) {
                    self.members.push(member);
                }
            }
            if guard != NO_GUARD && !residual.open.has(guard.into()) {
                most += i32::from(residual.kept.has(guard.into()));
                guard = NO_GUARD;
            }
            if most >= 0 && (self.members.len() - start) as i32 > most {
                self.close_row(start, most as u16, guard, row.price);
            } else {
                self.members.truncate(start);
                members.iter().for_each(|&member| self.pulls[member as usize] += row.price);
                if row.guard != NO_GUARD {
                    self.pulls[row.guard as usize] -= row.price;
                }
            }
        }
    }

    /// Makes a row of the members from `start` on. Returns whether it is new.
    fn close_row(&mut self, start: usize, most: u16, guard: u16, price: i64) -> bool {
        let members = &self.members[start..];
        let key = members.iter().fold(key_of(guard.into()), |key, &member| key.wrapping_add(key_of(member.into())));
        let len = members.len() as u16;
        let step = 256 / (len + u16::from(guard != NO_GUARD)).min(16);
        self.rows.push(Row { price, start: start as u32, len, most, guard, step });
        let slot = (key >> 12) as usize & (self.known.len() - 1);
        let bit = 1 << (key >> 6 & 63);
        let new = self.known[slot] & bit == 0;
        self.known[slot] |= bit;
        new
    }

    /// Adds `sum(members) - guard <= most` unless it is there. Returns whether it did.
    pub fn add_row<const W: usize>(&mut self, members: Bits<W>, guard: Option<usize>, most: usize) -> bool {
        let start = self.members.len();
        self.members.extend(members.into_iter().map(|member| member as u16));
        let new = self.close_row(start, most as u16, guard.map_or(NO_GUARD, |guard| guard as u16), 0);
        if !new {
            self.rows.pop();
            self.members.truncate(start);
        }
        new
    }

    /// Sweeps `times`, or until the bound on the scaled weight of the `open` items is below `wanted`. Returns that bound.
    pub fn descend(&mut self, open: &[u16], times: u32, wanted: i64, effort: &mut Effort) -> i64 {
        let mut bound = i64::MAX;
        for _ in 0..times {
            effort.work += (self.size() + open.len()) as u64;
            bound = self.sweep(open);
            if bound < wanted {
                break;
            }
        }
        bound
    }

    /// Moves each price once, then the shares, and returns the bound.
    fn sweep(&mut self, open: &[u16]) -> i64 {
        let (whole, pulls) = (self.whole, &mut self.pulls[..]);
        let clamp = |pull: i64| pull.min(whole).max(0);
        let mut bound = 0;
        for row in &mut self.rows {
            let members = &self.members[row.start as usize..][..row.len as usize];
            let mut excess = -i64::from(row.most) * whole;
            for &member in members {
                excess += clamp(pulls[member as usize]);
            }
            if let Some(guard) = pulls.get(row.guard as usize) {
                excess -= clamp(*guard);
            }
            let change = ((excess * i64::from(row.step)) >> 8).max(-row.price);
            row.price += change;
            bound += row.price * i64::from(row.most);
            for &member in members {
                pulls[member as usize] -= change;
            }
            if let Some(guard) = pulls.get_mut(row.guard as usize) {
                *guard += change;
            }
        }
        for &item in open {
            let (pull, share) = (&mut pulls[item as usize], &mut self.shares[item as usize]);
            let reduced = *pull - *share;
            bound += reduced.max(0);
            *share = clamp(*pull);
            *pull = *share + reduced;
        }
        bound
    }
}
