//! Greedy rounding of the linear relaxation, one package at a time (Benoist, Bourreau and Rottembourg 2007, Figure 2).

use std::ops::ControlFlow;
use std::sync::Arc;

use tautline::Flow;
use tautline_simplex::{Limits, Simplex, Status, Variable};

use crate::routes::{Routes, feasible_flow};
use tautline::internals::allocation::Allocation;
use tautline::internals::allocation::{Meter, SharedState, Stopped, WORK_PER_TICK, pass};

/// A value this near to 0 or 1 counts as whole.
const TOLERANCE: f64 = 1e-6;
/// Each arc costs up to this part of the mean price of a spot. Among equal plans the simplex would wander far.
const TIE_BREAK: f64 = 1e-3;
const MOST_PASSES: usize = 8;

/// The program has a column for each arc of the network, and then one for how far each package is met.
pub(crate) struct Rounding {
    week: Arc<Allocation>,
    routes: Routes,
    program: Simplex,
    arcs: usize,
    /// A plan that has the packages which are rounded so far.
    flow: Flow,
    /// The packages that are neither rounded nor given up.
    open: Vec<usize>,
    /// The flow with no package rounded.
    free_flow: Flow,
    /// The dearest package that this pass has given up, and those of the passes before. Those are rounded first.
    missed: Option<usize>,
    urgent: Vec<usize>,
}

impl Rounding {
    /// `None` if the week has no plan, or a limit is reached.
    pub fn new(week: Arc<Allocation>, meter: Meter) -> Option<Self> {
        let (routes, network) = Routes::new(&week, meter).ok()?;
        let (mut program, arcs) = (Simplex::new(), network.amounts().len());
        let (tie_break, mut rng) =
            (TIE_BREAK * week.total_price() as f64 / week.spots().max(1) as f64, fastrand::Rng::with_seed(0));
        let mut balances = vec![Vec::new(); network.supplies().len()];
        for (arc, range) in network.amounts().iter().enumerate() {
            let (column, [tail, head]) = (
                program.add_column(tie_break * rng.f64(), *range.start() as f64, *range.end() as f64).ok()?,
                network.ends()[arc],
            );
            balances[tail].push((column, 1.0));
            balances[head].push((column, -1.0));
            pass(20, meter).ok()?;
        }
        for (terms, &supply) in balances.into_iter().zip(network.supplies()) {
            program.add_row(supply as f64, supply as f64, terms).ok()?;
        }
        for (package, offer) in week.holders.iter().enumerate() {
            let met = program.add_column(-offer.price as f64, 0.0, 1.0).ok()?;
            for goal in offer.goals.iter().filter(|goal| goal.score > 0) {
                let shares = routes
                    .spot_arcs(package)
                    .map(|(at, arc)| (arc, week.scores[goal.group][at] as f64 / goal.score as f64));
                program.add_row(0.0, f64::INFINITY, shares.chain([(met, -1.0)])).ok()?;
            }
            pass(8 * week.slots(), meter).ok()?;
        }
        let flow = feasible_flow(&network, meter).ok()?.ok()?;
        Some(Self {
            open: (0..week.holders.len()).collect(),
            week,
            routes,
            program,
            arcs,
            free_flow: flow.clone(),
            flow,
            missed: None,
            urgent: Vec::new(),
        })
    }

    /// Says whether there is a solution.
    fn solve(&mut self, shared: &mut impl SharedState) -> Result<bool, Stopped> {
        let mut poll =
            |ticks| shared.spend(ticks * WORK_PER_TICK).map_or(ControlFlow::Break(()), ControlFlow::Continue);
        match self.program.solve(Limits::new().poll(&mut poll)) {
            Ok(Status::Stopped) => Err(Stopped),
            status => Ok(status == Ok(Status::Optimal)),
        }
    }

    fn value(&self, column: usize) -> f64 {
        self.program.value(Variable::Column(column)).unwrap_or(0.0)
    }

    fn bound(&mut self, column: usize, low: f64, high: f64) {
        self.program.set_column_bounds(column, low, high).expect("it is a column, and the bounds are 0 or 1");
    }

    /// Rounds one more package, or gives it up. Returns whether there is more to do.
    pub fn step(&mut self, shared: &mut impl SharedState) -> Result<bool, Stopped> {
        if !self.solve(shared)? {
            return Ok(false);
        }
        // The package that the relaxation is surest to meet.
        let reduced = self.program.reduced_costs();
        let rank = |&package: &usize| {
            let (offer, met) = (&self.week.holders[package], self.arcs + package);
            let urgency =
                self.urgent.iter().rposition(|&urgent| urgent == package).map_or(0.0, |pass| 2.0 + pass as f64);
            urgency + self.value(met) - reduced[met] / offer.price.max(1) as f64
        };
        let served = self.open.iter().copied().filter(|package| self.value(self.arcs + package) > TOLERANCE);
        let Some(package) = served.max_by(|a, b| rank(a).total_cmp(&rank(b))) else { return Ok(self.start_again()) };
        self.open.retain(|&other| other != package);
        let mut fixed = Vec::new();
        if self.round(package, &mut fixed, shared)?.is_some_and(|own| self.routes.fix(&mut self.flow, package, &own)) {
            let spots = self.routes.spots(&self.flow);
            if self.week.revenue(&spots) > shared.best() {
                shared.propose(&spots);
            }
        } else {
            fixed.into_iter().for_each(|arc| self.bound(arc, 0.0, 1.0));
            self.bound(self.arcs + package, 0.0, 0.0);
            self.missed = self.missed.into_iter().chain([package]).max_by_key(|&own| self.week.holders[own].price);
        }
        Ok(true)
    }

    /// Frees all packages for another pass, and says whether there is to be one.
    fn start_again(&mut self) -> bool {
        let Some(missed) = self.missed.take().filter(|_| self.urgent.len() + 1 < MOST_PASSES) else { return false };
        self.urgent.push(missed);
        self.open = (0..self.week.holders.len()).collect();
        for package in 0..self.open.len() {
            let columns: Vec<usize> =
                self.routes.spot_arcs(package).map(|(_, arc)| arc).chain([self.arcs + package]).collect();
            columns.into_iter().for_each(|column| self.bound(column, 0.0, 1.0));
        }
        self.flow.clone_from(&self.free_flow);
        true
    }

    /// Has the package met, and raises its largest fractions to 1 until none is left. Lists the arcs that it has `fixed`.
    fn round(
        &mut self,
        package: usize,
        fixed: &mut Vec<usize>,
        shared: &mut impl SharedState,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        self.bound(self.arcs + package, 1.0, 1.0);
        let mut last_raised = None;
        loop {
            if !self.solve(shared)? {
                // A fraction that cannot be 1 may still be 0.
                let Some(arc) = last_raised.take() else { return Ok(None) };
                self.bound(arc, 0.0, 0.0);
                continue;
            }
            let spots: Vec<(usize, usize, f64)> =
                self.routes.spot_arcs(package).map(|(at, arc)| (at, arc, self.value(arc))).collect();
            let largest = spots.iter().map(|spot| spot.2).filter(|&value| value < 1.0 - TOLERANCE).fold(0.0, f64::max);
            let is_whole = largest <= TOLERANCE;
            let raised = spots.iter().filter(|spot| spot.2 >= 1.0 - TOLERANCE);
            last_raised = spots.iter().find(|spot| spot.2 == largest && !is_whole).map(|spot| spot.1);
            for arc in raised.clone().map(|spot| spot.1).chain(last_raised) {
                self.bound(arc, 1.0, 1.0);
                fixed.push(arc);
            }
            if is_whole {
                let own: Vec<usize> = raised.map(|spot| spot.0).collect();
                return Ok(self.week.is_met(&self.week.holders[package], &own).then_some(own));
            }
        }
    }
}
