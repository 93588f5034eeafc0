//! Sorts the counts of 0/1 inputs into holders, slots, sectors and zones.

use rustc_hash::FxHashMap;

use super::rows::{Prize, Row};
use crate::graph::DisjointSets;
use crate::propagate::allocation::{Goal, Limit, ZoneTree};

/// The holders and slots of the inputs, as they are found.
pub(super) struct Layout<'a> {
    pub holder_of: Vec<Option<usize>>,
    pub slot_of: Vec<Option<usize>>,
    /// The row that fixes the size of each holder.
    pub holders: Vec<&'a Row>,
    pub capacity: Vec<usize>,
    pub is_kept: Vec<bool>,
}

impl<'a> Layout<'a> {
    /// `counts` come longest first.
    pub fn find_holders(&mut self, counts: &'a [Row], goals: &[Prize]) {
        let exact = || counts.iter().filter(|row| row.range[0] == row.range[1]);
        let holds = |row: &Row, input: usize| row.terms.binary_search_by_key(&input, |term| term.0).is_ok();
        let around = |goal: &Row| {
            exact()
                .rev()
                .find(|row| row.terms.len() >= goal.terms.len() && goal.inputs().all(|input| holds(row, input)))
        };
        for row in goals.iter().filter_map(|goal| around(&goal.rows[0])).chain(exact()) {
            if row.inputs().all(|input| self.holder_of[input].is_none()) {
                row.inputs().for_each(|input| self.holder_of[input] = Some(self.holders.len()));
                self.holders.push(row);
                self.is_kept[row.node] = true;
            }
        }
    }

    pub fn only_holder(&self, row: &Row) -> Option<usize> {
        self.holder_of[row.terms[0].0].filter(|&first| row.inputs().all(|input| self.holder_of[input] == Some(first)))
    }

    /// Returns the rows that keep holders apart within a slot.
    pub fn find_slots(&mut self, counts: &'a [Row]) -> Vec<&'a Row> {
        let mut rivals = Vec::new();
        for row in counts {
            let Some(mut holders) = row.inputs().map(|input| self.holder_of[input]).collect::<Option<Vec<_>>>() else {
                continue;
            };
            holders.sort_unstable();
            let ([least, most], slot) = (row.limits(), self.slot_of[row.terms[0].0]);
            if holders.chunk_by(|a, b| a == b).all(|same| same.len() == self.holders[same[0]].terms.len()) {
                self.is_kept[row.node] = true;
            } else if holders.windows(2).any(|pair| pair[0] == pair[1])
                || row.inputs().any(|input| self.slot_of[input] != slot)
            {
            } else if slot.is_none() {
                row.inputs().for_each(|input| self.slot_of[input] = Some(self.capacity.len()));
                self.capacity.push(most);
                self.is_kept[row.node] = least == 0;
            } else if [least, most] == [0, 1] {
                rivals.push(row);
            }
        }
        // Inputs that nothing limits share slots by their ranks, which keeps the tables small.
        let first = self.capacity.len();
        for row in &self.holders {
            let free: Vec<usize> = row.inputs().filter(|&input| self.slot_of[input].is_none()).collect();
            self.capacity.resize(self.capacity.len().max(first + free.len()), 0);
            for (slot, input) in (first..).zip(free) {
                (self.slot_of[input], self.capacity[slot]) = (Some(slot), self.capacity[slot] + 1);
            }
        }
        rivals
    }

    /// The sector of each holder: a set that is kept apart in every slot.
    pub fn find_sectors(&mut self, rivals: &[&Row]) -> Vec<Option<usize>> {
        let mut sets = DisjointSets::new(self.holders.len());
        let holder = |input: usize| self.holder_of[input].unwrap_or(0);
        rivals.iter().for_each(|row| row.inputs().for_each(|input| sets.unite(holder(input), holder(row.terms[0].0))));
        let mut unruled = FxHashMap::<_, usize>::default();
        for input in self.holders.iter().flat_map(|row| row.inputs()) {
            *unruled.entry((sets.find(holder(input)), self.slot_of[input])).or_default() += 1;
        }
        for row in rivals {
            let key = (sets.find(holder(row.terms[0].0)), self.slot_of[row.terms[0].0]);
            unruled.entry(key).and_modify(|count| *count = if *count == row.terms.len() { 0 } else { *count });
        }
        let mut is_sector = vec![false; self.holders.len()];
        rivals.iter().for_each(|row| is_sector[sets.find(holder(row.terms[0].0))] = true);
        for ((set, slot), count) in unruled {
            is_sector[set] &= count <= 1 || slot.is_some_and(|slot| self.capacity[slot] <= 1);
        }
        rivals.iter().for_each(|row| self.is_kept[row.node] = is_sector[sets.find(holder(row.terms[0].0))]);
        let numbers: Vec<usize> = (0..is_sector.len()).filter(|&set| is_sector[set]).collect();
        (0..is_sector.len()).map(|holder| numbers.binary_search(&sets.find(holder)).ok()).collect()
    }

    pub fn slots(&self, row: &Row) -> Vec<usize> {
        row.inputs().filter_map(|input| self.slot_of[input]).collect()
    }

    /// Of zones that cross, the smaller is left to the rest.
    pub fn tree(&mut self, holder: usize, mut zones: Vec<&Row>) -> ZoneTree {
        let mut is_open = vec![false; self.capacity.len()];
        self.slots(self.holders[holder]).into_iter().for_each(|slot| is_open[slot] = true);
        let mut slots: Vec<Vec<usize>> = zones.iter().map(|zone| self.slots(zone)).collect();
        loop {
            let limits = zones.iter().zip(&slots).map(|(zone, slots)| Limit {
                slots,
                min: zone.limits()[0],
                max: zone.limits()[1],
            });
            match ZoneTree::new(self.holders[holder].limits()[0], &limits.collect::<Vec<_>>(), &self.capacity) {
                Ok(mut tree) => {
                    tree.pin(|slot| (!is_open[slot]).then_some(false));
                    zones.iter().for_each(|zone| self.is_kept[zone.node] = true);
                    return tree;
                }
                Err(crossing) => _ = (zones.remove(crossing.lines[1]), slots.remove(crossing.lines[1])),
            }
        }
    }

    /// In the first group that has its scores, or has none yet for those slots.
    pub fn goal(&self, holder: usize, row: &Row, groups: &mut Vec<Vec<Option<i64>>>) -> Goal {
        let mut own = vec![None; self.capacity.len()];
        self.slots(self.holders[holder]).into_iter().for_each(|slot| own[slot] = Some(0));
        self.slots(row).into_iter().zip(&row.terms).for_each(|(slot, term)| own[slot] = Some(term.1));
        let agrees =
            |known: &Vec<Option<i64>>| known.iter().zip(&own).all(|(a, b)| a.zip(*b).is_none_or(|(a, b)| a == b));
        let group = groups.iter().position(agrees).unwrap_or(groups.len());
        groups.resize(groups.len().max(group + 1), own.clone());
        groups[group].iter_mut().zip(own).for_each(|(known, own)| *known = known.or(own));
        Goal { group, score: row.range[0].max(0) }
    }
}
