//! A feasible flow that users can read and change, but never make invalid.

use std::ops::RangeInclusive;

use thiserror::Error;

use super::meter::Meter;
use super::network::{Network, check_costs};
use super::residual::{Repair, Residual};
use super::simplex::Simplex;
use crate::domain::{MAX_VALUE, MIN_VALUE};

/// A flow that meets every supply and bound of its network. A change that would break that is refused whole.
///
/// It is the support of a [`flow`](crate::flow) constraint in [`BranchAndMove`](crate::BranchAndMove), and a solver for
/// flow problems in its own right.
///
/// ```
/// use tautline::{Flow, Network, Step};
///
/// let mut network = Network::new();
/// let (mine, port) = (network.node(3), network.node(-3));
/// let road = network.arc_with_cost(mine, port, 0..=3, 5);
/// let rail = network.arc_with_cost(mine, port, 0..=2, 1);
/// let mut flow = Flow::new(&network)?;
/// flow.minimize();
/// assert_eq!((flow.amounts(), flow.cost()), (&[1, 2][..], 7));
///
/// flow.push(&[Step::Along(road), Step::Against(rail)], 1)?;
/// assert!(flow.push(&[Step::Along(road), Step::Against(rail)], 2).is_err());
/// assert_eq!(flow.amounts(), [2, 1]);
/// # Ok::<(), tautline::FlowError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Flow {
    residual: Residual,
    costs: Vec<i64>,
    simplex: Option<Simplex>,
}

/// One arc of a cycle, and the direction in which the cycle takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// From the arc's start to its end, which raises its flow.
    Along(usize),
    /// From the arc's end to its start, which lowers its flow.
    Against(usize),
}

/// Why there is no flow: some nodes must send out more than the arcs round them let through.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The nodes, in rising order.
    pub nodes: Vec<usize>,
    /// The arcs out of them, whose upper bounds are too low.
    pub outgoing: Vec<usize>,
    /// The arcs into them, whose lower bounds are too high.
    pub incoming: Vec<usize>,
    /// How much is left over.
    pub surplus: i128,
}

/// Why a [`Flow`] could not be made or changed.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlowError {
    /// No flow fits the bounds.
    #[error("no flow fits the bounds: {} units cannot leave a set of {} nodes", .0.surplus, .0.nodes.len())]
    Infeasible(Bottleneck),
    /// The supplies and the demands differ.
    #[error("the supplies add up to {surplus}, not to zero")]
    Unbalanced {
        /// The sum of the supplies.
        surplus: i128,
    },
    /// An arc ends at a node that the network does not have.
    #[error("the network has no node {node}")]
    UnknownNode {
        /// Its number.
        node: usize,
    },
    /// The network has no such arc.
    #[error("the network has no arc {arc}")]
    UnknownArc {
        /// Its number.
        arc: usize,
    },
    /// A range of amounts is empty, or a push would take an arc out of its range.
    #[error("the flow of arc {arc} would not be within its bounds")]
    OutOfBounds {
        /// The arc.
        arc: usize,
    },
    /// A step does not end where the next one starts.
    #[error("the steps are not a cycle: step {step} does not end where the next one starts")]
    NotACycle {
        /// Its place among the steps.
        step: usize,
    },
    /// There is not one cost for each arc.
    #[error("{costs} costs were given for {arcs} arcs")]
    CostCount {
        /// The number of costs.
        costs: usize,
        /// The number of arcs.
        arcs: usize,
    },
    /// A bound, or the magnitudes of all costs together, is above 2^60; or there are 2^28 nodes or arcs.
    #[error("the network is too large: bounds and the sum of all costs go up to 2^60, nodes and arcs to 2^28")]
    TooLarge,
    /// The callback of [`Flow::new_while`] or [`Flow::minimize_while`] said to stop.
    #[error("the search for a flow was stopped")]
    Interrupted,
}

impl Flow {
    /// Finds a flow, with no regard to its cost.
    pub fn new(network: &Network<RangeInclusive<i64>>) -> Result<Self, FlowError> {
        Self::new_while(network, |_| true)
    }

    /// As [`new`](Self::new), for a caller with a limit. Every so often `goes_on` gets the work since its last call, in
    /// ticks of about 10 ns. If it returns `false` while there is more to do, the result is [`FlowError::Interrupted`].
    ///
    /// ```
    /// use tautline::{Flow, Limits, Network};
    ///
    /// let mut network = Network::new();
    /// let (mine, port) = (network.node(3), network.node(-3));
    /// network.arc(mine, port, 0..=3);
    /// let limits = Limits::seconds(10).started();
    /// let flow = Flow::new_while(&network, |_| !limits.is_reached())?;
    /// assert_eq!(flow.amounts(), [3]);
    /// # Ok::<(), tautline::FlowError>(())
    /// ```
    pub fn new_while(
        network: &Network<RangeInclusive<i64>>,
        goes_on: impl FnMut(u64) -> bool,
    ) -> Result<Self, FlowError> {
        Meter::run(goes_on, |meter| {
            let residual = Residual::new(network.graph(|ticks| meter.spend(ticks))?);
            let mut flow = Self { residual, costs: network.costs().to_vec(), simplex: None };
            for (arc, range) in network.amounts().iter().enumerate() {
                let (low, high) = checked_bounds(arc, range.clone())?;
                flow.residual.bound(arc, low, high);
                meter.spend(1)?;
            }
            flow.repair(meter)?;
            flow.residual.commit();
            Ok(flow)
        })
    }

    /// The flow on each arc.
    #[inline]
    pub fn amounts(&self) -> &[i64] {
        &self.residual.amounts.flow
    }

    /// The sum over the arcs of flow times cost.
    pub fn cost(&self) -> i128 {
        self.amounts().iter().zip(&self.costs).map(|(&flow, &cost)| i128::from(flow) * i128::from(cost)).sum()
    }

    /// How much can be pushed through a step: none if there is no such arc.
    #[inline]
    pub fn room(&self, step: Step) -> i64 {
        self.way(step).map_or(0, |way| self.residual.amounts.room(way))
    }

    /// Pushes `amount` round a cycle, if each step in turn has the room. A negative amount goes round the other way.
    pub fn push(&mut self, cycle: &[Step], amount: i64) -> Result<(), FlowError> {
        let pushed = cycle.iter().enumerate().try_for_each(|(step, &here)| {
            let (way, next) = (self.way(here)?, self.way(cycle[(step + 1) % cycle.len()])?);
            let Residual { graph, amounts, .. } = &self.residual;
            if graph.target(way) != graph.origin(next) {
                return Err(FlowError::NotACycle { step });
            }
            if amount > amounts.room(way) || amount < -amounts.room(way ^ 1) {
                return Err(FlowError::OutOfBounds { arc: way / 2 });
            }
            self.residual.set(way / 2, amounts.pushed(way, amount));
            Ok(())
        });
        self.settle(pushed)
    }

    /// Gives arcs new bounds, and repairs the flow along shortest augmenting paths.
    pub fn set_bounds(
        &mut self,
        bounds: impl IntoIterator<Item = (usize, RangeInclusive<i64>)>,
    ) -> Result<(), FlowError> {
        // The caller's iterator runs first, so that nothing is half done should it panic.
        let mut changes = Vec::new();
        for (arc, range) in bounds {
            self.way(Step::Along(arc))?;
            let (low, high) = checked_bounds(arc, range)?;
            changes.push((arc, low, high));
        }
        for (arc, low, high) in &mut changes {
            let before = (self.residual.amounts.low[*arc], self.residual.amounts.high[*arc]);
            self.residual.bound(*arc, *low, *high);
            (*low, *high) = before;
        }
        let repaired = Meter::run(|_| true, |meter| self.repair(meter));
        if repaired.is_err() {
            for (arc, low, high) in changes.into_iter().rev() {
                (self.residual.amounts.low[arc], self.residual.amounts.high[arc]) = (low, high);
            }
        }
        self.settle(repaired)
    }

    /// Gives each arc a new cost. The flow stays until [`minimize`](Self::minimize) is called.
    pub fn set_costs(&mut self, costs: &[i64]) -> Result<(), FlowError> {
        if costs.len() != self.costs.len() {
            return Err(FlowError::CostCount { costs: costs.len(), arcs: self.costs.len() });
        }
        check_costs(costs)?;
        self.costs.copy_from_slice(costs);
        Ok(())
    }

    /// Changes to a cheapest flow, by the network simplex method. A later call starts from where this one ended.
    pub fn minimize(&mut self) {
        let finished = self.minimize_while(|_| true);
        debug_assert!(finished.is_ok());
    }

    /// As [`minimize`](Self::minimize), with a callback as in [`new_while`](Self::new_while). After
    /// [`FlowError::Interrupted`] the flow is valid and no dearer than before, and a later call goes on from it.
    pub fn minimize_while(&mut self, goes_on: impl FnMut(u64) -> bool) -> Result<(), FlowError> {
        let Residual { graph, amounts, .. } = &mut self.residual;
        let simplex = self.simplex.get_or_insert_with(|| Simplex::new(graph.nodes()));
        Meter::run(goes_on, |meter| simplex.minimize(graph, amounts, &self.costs, meter))
    }

    #[inline]
    fn way(&self, step: Step) -> Result<usize, FlowError> {
        let (Step::Along(arc) | Step::Against(arc)) = step;
        if arc >= self.costs.len() {
            return Err(FlowError::UnknownArc { arc });
        }
        Ok(2 * arc + usize::from(step != Step::Along(arc)))
    }

    fn repair(&mut self, meter: &mut Meter) -> Result<(), FlowError> {
        loop {
            match self.residual.augment(None) {
                Repair::Done => return Ok(()),
                Repair::Unfinished => meter.spend(4 + std::mem::take(&mut self.residual.work) / 4)?,
                Repair::Blocked => break,
            }
        }
        let Residual { graph, visit, .. } = &self.residual;
        let sorted = |mut numbers: Vec<usize>| {
            numbers.sort_unstable();
            numbers
        };
        let arcs =
            |against: usize| sorted(visit.exits(graph).filter(|way| way & 1 == against).map(|way| way / 2).collect());
        let (nodes, surplus) = (sorted(visit.nodes.clone()), self.residual.surplus());
        Err(FlowError::Infeasible(Bottleneck { nodes, outgoing: arcs(0), incoming: arcs(1), surplus }))
    }

    /// Keeps a change that succeeded, and undoes one that did not.
    fn settle(&mut self, outcome: Result<(), FlowError>) -> Result<(), FlowError> {
        match outcome {
            Ok(()) => self.residual.commit(),
            Err(_) => self.residual.roll_back(),
        }
        outcome
    }
}

fn checked_bounds(arc: usize, range: RangeInclusive<i64>) -> Result<(i64, i64), FlowError> {
    let (low, high) = range.into_inner();
    if low > high {
        return Err(FlowError::OutOfBounds { arc });
    }
    if low < MIN_VALUE || high > MAX_VALUE { Err(FlowError::TooLarge) } else { Ok((low, high)) }
}
