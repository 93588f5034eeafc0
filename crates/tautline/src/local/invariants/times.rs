//! Times that are as early as their predecessors allow: longest paths, along the arcs that the sequences choose.

use super::build::Builder;
use super::nodes::view_of;
use super::sequences::Sequences;
use super::{Formula, Sequence, Shape, Unary};
use crate::domain::{Lit, MAX_VALUE};

/// What comes before the first task of a machine, and after the last.
pub(in crate::local) const NO_TASK: i64 = -1;

/// A time is at least the values of two nodes and a gap together.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::local) struct Precedence {
    pub from: u32,
    pub length: u32,
    pub gap: i64,
}

impl Precedence {
    const NONE: Self = Self { from: 0, length: 0, gap: -2 * MAX_VALUE };

    #[inline]
    pub fn end(self, values: &[i64]) -> i64 {
        values[self.from as usize] + values[self.length as usize] + self.gap
    }
}

/// One entry for each value of a key node, from [`NO_TASK`] on.
pub(in crate::local) struct Choice<T> {
    pub key: u32,
    pub entries: Vec<T>,
}

impl<T: Copy + PartialEq> Choice<T> {
    #[inline]
    pub fn chosen(&self, values: &[i64]) -> T {
        self.entries[(values[self.key as usize] - NO_TASK) as usize]
    }

    /// Puts an entry into the first of the choices on `key` that has room.
    fn insert(choices: &mut Vec<Self>, key: u32, (member, members): (usize, usize), entry: T, none: T) {
        let has_room = |choice: &Self| choice.key == key && choice.entries[member + 1] == none;
        let place = choices.iter().position(has_room).unwrap_or_else(|| {
            choices.push(Self { key, entries: vec![none; members + 1] });
            choices.len() - 1
        });
        choices[place].entries[member + 1] = entry;
    }
}

#[derive(Default)]
pub(in crate::local) struct Earliest {
    pub before: Vec<Precedence>,
    pub chosen_before: Vec<Choice<Precedence>>,
    /// The times that this one precedes. Node 0 stands for none.
    pub after: Vec<u32>,
    pub chosen_after: Vec<Choice<u32>>,
}

impl Earliest {
    /// Each precedence that is in force, with the key that chose it, or 0.
    #[inline]
    pub fn precedences<'a>(&'a self, values: &'a [i64]) -> impl Iterator<Item = (Precedence, u32)> + 'a {
        let chosen = self.chosen_before.iter().map(|choice| (choice.chosen(values), choice.key));
        self.before.iter().map(|&precedence| (precedence, 0)).chain(chosen)
    }
}

impl Builder<'_> {
    pub(super) fn add_sequences(&mut self, sequences: &Sequences) -> Option<()> {
        for successors in &sequences.circuits {
            let (last, mut next) = (successors.len() as i64 - 1, Vec::new());
            for &successor in successors {
                // A move may leave the domain for a while, so that it need not look for a way within it.
                let node = self.nodes.add(Formula::Input(None), [0, last], 0)?;
                next.push(node as u32);
                if !self.domains().is_fixed(successor) {
                    let sign = successor.coefficient();
                    self.nodes.made.forms[successor.index()] =
                        Some(((Unary::Value(node as u32), sign), -sign * successor.offset));
                }
                self.require_within(view_of(node), successor)?;
            }
            let previous = self.inputs(next.len(), [0, last])?;
            self.nodes.made.sequences.push(Sequence { next, previous, shape: Shape::Circuit(successors.clone()) });
        }
        for starts in &sequences.machines {
            let bounds = [NO_TASK, starts.len() as i64 - 1];
            let (next, previous) = (self.inputs(starts.len(), bounds)?, self.inputs(starts.len(), bounds)?);
            self.nodes.made.sequences.push(Sequence { next, previous, shape: Shape::Machine(starts.clone()) });
        }
        Some(())
    }

    fn inputs(&mut self, count: usize, bounds: [i64; 2]) -> Option<Vec<u32>> {
        (0..count).map(|_| self.nodes.add(Formula::Input(None), bounds, 0).map(|node| node as u32)).collect()
    }

    pub(super) fn add_times(&mut self, Sequences { times, differences, .. }: &Sequences) -> Option<()> {
        let (mut lengths, mut longest) = (Vec::with_capacity(differences.len()), vec![0_i64; times.len()]);
        for difference in differences {
            let from = times.binary_search(&difference.from).is_err().then(|| self.domains().var(difference.from));
            let length = self.sum(difference.length.iter().copied().chain(from), difference.gap)?;
            let own = &mut longest[times.binary_search(&difference.to).ok()?];
            *own = self.nodes.bounds(length)?[1].max(*own);
            let node = match length.coefficient() {
                _ if length.index() == 0 => 0,
                1 => length.index(),
                factor => self.nodes.add(
                    Formula::Sum([(Unary::Value(length.index() as u32), factor)].into()),
                    self.nodes.bounds(length - length.offset)?,
                    1,
                )?,
            };
            lengths.push((node as u32, length.offset));
        }
        let first = self.nodes.made.nodes.len();
        let node_of = |var: usize| times.binary_search(&var).ok().map(|place| first + place);
        let mut all: Vec<Earliest> = times.iter().map(|_| Earliest::default()).collect();
        for (difference, (length, gap)) in differences.iter().zip(lengths) {
            let (from, to) = (node_of(difference.from), node_of(difference.to)?);
            let precedence = Precedence { from: from.unwrap_or(0) as u32, length, gap };
            let Some((sequence, [earlier, later])) = difference.link else {
                all[to - first].before.push(precedence);
                from.into_iter().for_each(|from| all[from - first].after.push(to as u32));
                continue;
            };
            let Sequence { next, previous, .. } = &self.nodes.made.sequences[sequence];
            let choices = &mut all[to - first].chosen_before;
            Choice::insert(choices, *previous.get(later)?, (earlier, next.len()), precedence, Precedence::NONE);
            if let Some(from) = from {
                Choice::insert(&mut all[from - first].chosen_after, next[earlier], (later, next.len()), to as u32, 0);
            }
        }
        let latest_start = times.iter().map(|&var| self.domains().lb(self.domains().var(var))).max()?;
        let horizon =
            longest.into_iter().try_fold(latest_start, i64::checked_add).filter(|&horizon| horizon <= MAX_VALUE)?;
        for (&var, earliest) in times.iter().zip(all) {
            let own = self.domains().var(var);
            let (low, high, size) = (self.domains().lb(own), self.domains().ub(own), earliest.before.len());
            let node = self.nodes.add(Formula::Earliest(Box::new(earliest)), [low, horizon], size)?;
            self.nodes.made.forms[var] = Some(((Unary::Value(node as u32), 1), 0));
            self.nodes.require(Lit::bound(2 * node as u32 + 1, -high))?;
        }
        Some(())
    }
}
