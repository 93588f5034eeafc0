//! The algorithms that look for a support of each value: AC-1, AC-3, and AC-3 on words with residues.

use std::sync::Arc;

use super::ArcConsistency;
use super::matrix::Matrix;
use crate::bits::{ones, ones_in};
use crate::domain::{Assignment, IntVar};
use crate::propagate::{Change, Conflict, Context, Explanation, Propagator, Restatement, Setup, Substitution};

#[derive(Clone)]
pub(super) struct Revise {
    matrix: Arc<Matrix>,
    algorithm: ArcConsistency,
    /// For each side, the most values of the other side with which one of its values conflicts.
    most_conflicts: [u32; 2],
    /// For each value of each side, the word in which it last had a support. Rows of one word need none.
    residues: [Vec<u32>; 2],
    others: Vec<u64>,
}

impl Revise {
    pub fn new(matrix: Arc<Matrix>, algorithm: ArcConsistency) -> Self {
        let most_conflicts = [0, 1].map(|side| {
            let own = &matrix.sides[side];
            let supports = |number: usize| own.row(number).iter().map(|word| word.count_ones()).sum::<u32>();
            matrix.sides[1 - side].values.len() as u32 - (0..own.values.len()).map(supports).min().unwrap_or(0)
        });
        Self { matrix, algorithm, most_conflicts, residues: Default::default(), others: Vec::new() }
    }

    /// Removes the values of `side` that have no support, and tells whether there were any.
    #[inline(always)]
    fn revise(&mut self, ctx: &mut Context, side: usize) -> Result<bool, Conflict> {
        let (own, other) = (&self.matrix.sides[side], &self.matrix.sides[1 - side]);
        let others = &mut self.others[..other.words()];
        others.iter_mut().enumerate().for_each(|(word, bits)| *bits = other.present(ctx, word));
        let (others, bitwise) = (&*others, self.algorithm == ArcConsistency::Bitwise);
        if bitwise && others.iter().map(|word| word.count_ones()).sum::<u32>() > self.most_conflicts[side] {
            return Ok(false);
        }
        let mut pruned = false;
        for word in 0..own.words() {
            let present = own.present(ctx, word);
            for number in ones(present).map(|bit| 64 * word + bit) {
                let row = own.row(number);
                let supported = match others {
                    _ if !bitwise => ones_in(others).any(|other| row[other / 64] >> (other % 64) & 1 == 1),
                    [only] => row[0] & only != 0,
                    _ => {
                        let residue = &mut self.residues[side][number];
                        let meets = |&word: &u32| row[word as usize] & others[word as usize] != 0;
                        meets(residue) || (0..others.len() as u32).find(meets).map(|word| *residue = word).is_some()
                    }
                };
                if !supported {
                    self.matrix.remove(ctx, side, number)?;
                    pruned = true;
                }
            }
            ctx.spend(u64::from(present.count_ones()) * others.len() as u64 / 4)?;
        }
        Ok(pruned)
    }
}

impl Propagator for Revise {
    fn scope(&self) -> Vec<IntVar> {
        self.matrix.scope()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.matrix.holds(values)
    }

    fn restate(&self) -> Option<Restatement<'_>> {
        Some(self.matrix.restate())
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(Arc::make_mut(&mut self.matrix).sides.iter_mut().map(|side| &mut side.var))
    }

    fn setup(&mut self, setup: &mut Setup) {
        let sides = &self.matrix.sides;
        self.residues =
            [0, 1].map(|side| vec![0; if sides[1 - side].words() > 1 { sides[side].values.len() } else { 0 }]);
        self.others = vec![0; sides[0].words().max(sides[1].words())];
        sides.iter().enumerate().for_each(|(index, side)| setup.track(side.var, Change::Domain, index));
        // A value that leaves had no support, so it was none either.
        setup.idempotent();
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.algorithm == ArcConsistency::Ac1 {
            while self.revise(ctx, 0)? | self.revise(ctx, 1)? {}
            return Ok(());
        }
        while let Some(changed) = ctx.next_changed() {
            self.revise(ctx, 1 - changed)?;
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        self.matrix.explain(tag, why);
    }
}
