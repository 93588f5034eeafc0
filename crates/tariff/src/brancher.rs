//! Decisions for the methods that search the paper's model with the engine's own tree.

use std::sync::Arc;

use tautline::{Brancher, IntVar, Lit, Node};

use crate::compile::Variables;
use crate::flat::FlatInstance;

/// Decides first whether to sign each contract, and then its count: as the linear relaxation suggests, or else the best
/// plan. When the counts are fixed it proposes their cheapest spread.
#[derive(Clone)]
pub(crate) struct CountBrancher {
    pub flat: Arc<FlatInstance>,
    pub variables: Arc<Variables>,
    pub proposed: Option<Vec<i64>>,
}

impl Brancher for CountBrancher {
    fn decide(&mut self, node: &mut Node) -> Option<Lit> {
        let mut best = None;
        for (&count, offer) in self.variables.counts.iter().zip(&self.flat.offers) {
            let (least, most) = (node.lb(count), node.ub(count));
            let guess = node.best().map_or(most / 2, |best| best[count]) as f64;
            let copies = node.relaxed_value(count).unwrap_or(guess);
            let (fraction, weight) = match least {
                0 => (
                    copies.min(1.0) * (1.001 - copies / most.max(1) as f64),
                    1e6 * (1 + offer.setup + offer.fee) as f64,
                ),
                _ => ((copies - copies.round()).abs() + 0.01, (1 + offer.fee) as f64),
            };
            if least < most && best.is_none_or(|(doubt, _)| fraction * weight > doubt) {
                let at = if least == 0 { 0 } else { (copies as i64).clamp(least, most - 1) };
                best = Some((fraction * weight, if copies.round() > at as f64 { count.gt(at) } else { count.le(at) }));
            }
        }
        let counts: Vec<i64> = self.variables.counts.iter().map(|&count| node.lb(count)).collect();
        if best.is_none() && self.proposed.replace(counts.clone()).as_ref() != Some(&counts) {
            let spread = self.flat.spread(&counts).ok()??;
            node.propose(self.variables.of_plan(&self.flat, &counts, spread));
        }
        best.map(|(_, decision)| decision)
    }

    fn scope(&self) -> Vec<IntVar> {
        self.variables.counts.clone()
    }
}
