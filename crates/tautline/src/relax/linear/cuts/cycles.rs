//! Cycles of a graph that must have none: not all arcs of one are present.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::clock::{Clock, Interrupted};
use crate::graph::Adjacency;
use crate::relax::linear::column::Indicator;
use crate::relax::linear::row::Form;

const MOST_CUTS: usize = 200;
/// An arc that is wholly absent is this long, and one that is present has the length 1, so that short cycles come first.
const ABSENT: u32 = 1 << 20;

pub(in crate::relax::linear) struct Precedences {
    /// For each node, the heads of its arcs, each with whether it is present.
    arcs: Adjacency<(u32, Indicator)>,
}

impl Precedences {
    pub fn new(nodes: usize, arcs: &[(usize, (u32, Indicator))]) -> Self {
        Self { arcs: Adjacency::new(nodes, arcs.iter().copied()) }
    }

    /// The shortest cycle through each node that is on none of those before, by Dijkstra's algorithm.
    pub fn cuts(&self, point: &[f64], clock: &mut Clock) -> Result<Vec<Form>, Interrupted> {
        let (nodes, mut cuts) = (self.arcs.len(), Vec::new());
        let (mut is_on_cut, mut reached) =
            (vec![false; nodes], vec![(usize::MAX, 0, Indicator::constant(true)); nodes]);
        for start in 0..nodes {
            let mut heap = BinaryHeap::from([(Reverse(0), start, start, None)]);
            while let Some((Reverse(length), node, from, place)) =
                heap.pop().filter(|_| !is_on_cut[start] && cuts.len() < MOST_CUTS)
            {
                if let Some(place) = place {
                    if reached[node].0 == start {
                        continue;
                    }
                    let arc: (u32, Indicator) = self.arcs.at(from)[place];
                    reached[node] = (start, from, arc.1);
                    if node == start {
                        let (mut form, mut at) = (Form::constant(1), start);
                        while !std::mem::replace(&mut is_on_cut[at], true) || at != start {
                            form.add_indicator(!reached[at].2, -1);
                            at = reached[at].1;
                        }
                        cuts.push(form);
                        break;
                    }
                }
                clock.spend(6 + 2 * self.arcs.at(node).len() as u64)?;
                for (place, &(head, present)) in self.arcs.at(node).iter().enumerate() {
                    let length = length + 1 + ((1.0 - present.at(point)).clamp(0.0, 1.0) * f64::from(ABSENT)) as u32;
                    if length < ABSENT - ABSENT / 100 && reached[head as usize].0 != start {
                        heap.push((Reverse(length), head as usize, node, Some(place)));
                    }
                }
            }
        }
        Ok(cuts)
    }
}
