//! From an instance to a model.

use std::sync::Arc;

use tautline::prelude::*;

use crate::bound::bottleneck;
use crate::interleaved::Interleaved;
use crate::network::CellGraph;
use crate::{Bottleneck, Error, Instance, Method, Options, Plan};

/// Without a ceiling, constraints added later may push the frequencies this far above those that any greedy plan needs.
const HEADROOM: i64 = 1 << 30;
/// A network is large if its frequencies, counted once for each that they interfere with or for each value that they
/// can take, are more than this.
const LARGE: usize = 500_000;

/// The model of an instance, with handles to its variables.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(crate) model: Model,
    pub(crate) method: Method,
    pub(crate) bottleneck: Bottleneck,
    network: Arc<CellGraph>,
    /// The frequency of each call.
    pub(crate) calls: Arc<[IntVar]>,
    highest: IntVar,
}

/// Builds the model, to which you can add constraints before [solving](Compiled::solve) it.
pub fn compile(instance: &Instance, options: &Options) -> Result<Compiled, Error> {
    Ok(Compiled::new(instance, options, HEADROOM, &Limits::none()).expect("there is no limit to reach"))
}

impl Compiled {
    /// If a limit is reached first, the error is the bound known by then.
    pub(crate) fn new(
        instance: &Instance,
        options: &Options,
        headroom: i64,
        limits: &Limits,
    ) -> Result<Self, Bottleneck> {
        let network = Arc::new(CellGraph::new(instance));
        let bottleneck = bottleneck(&network, limits);
        let poll = || if limits.is_reached() { Err(bottleneck.clone()) } else { Ok(()) };
        poll()?;
        let enough = network.greedy_span();
        let ceiling = (enough as i64 + headroom).min(options.ceiling.unwrap_or(i64::MAX)).max(-1);

        let pairs =
            instance.links().iter().map(|link| link.cells.map(|cell| network.demand(cell)).iter().product::<usize>());
        let is_large = network.call_count().saturating_mul(bottleneck.bound as usize).max(pairs.sum()) > LARGE;
        // The engine keeps state for each value of a narrow domain, and of a wide one only the bounds.
        let declared_ceiling = if is_large { enough as i64 + HEADROOM } else { ceiling };

        let mut model = Model::new();
        let mut calls = Vec::with_capacity(network.call_count());
        for cell in instance.cells() {
            calls.extend(rising_frequencies(
                &mut model,
                cell.demand as i64,
                cell.spacing.into(),
                declared_ceiling,
                poll,
            )?);
        }
        let rows: Vec<Arc<[IntVar]>> =
            (0..network.cell_count()).map(|cell| calls[network.calls(cell)].into()).collect();
        for link in instance.links().iter().filter(|link| link.distance > 0) {
            poll()?;
            let [first, second] = link.cells.map(|cell| &rows[cell][..]);
            let distance = link.distance.into();
            if is_large {
                model.add(Interleaved { rows: link.cells.map(|cell| Arc::clone(&rows[cell])), distance });
            } else {
                model.add(separated(first, second, distance));
                if options.method == Method::TwoPhase {
                    model.add(all_different_with([first, second].concat(), Strength::Domain));
                }
            }
        }
        let tops = (0..network.cell_count()).filter_map(|cell| calls[network.calls(cell)].last().copied());
        let highest = model.var_of(max(tops.chain([IntVar::constant(0)])));
        model.add(highest.ge(bottleneck.bound));
        model.add(highest.le(ceiling));
        model.minimize(highest);

        let calls: Arc<[IntVar]> = calls.into();
        if options.method != Method::TwoPhase {
            // Filling the spectrum from below reaches a plan without backtracking, whatever the size.
            model.strategy_mut().branch(Branch::on(&calls[..]).variable(VarChoice::Smallest)).alternate(true);
        }
        model.strategy_mut().local_search(options.method == Method::Portfolio);
        Ok(Self { model, method: options.method, bottleneck, network, calls, highest })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, for adding constraints.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// The frequencies of the cell at this index, in rising order.
    ///
    /// # Panics
    /// If there is no such cell.
    pub fn frequencies(&self, cell: usize) -> &[IntVar] {
        &self.calls[self.network.calls(cell)]
    }

    /// The highest frequency, which is the objective.
    pub fn highest(&self) -> IntVar {
        self.highest
    }

    /// The plan in a solution of the model, such as one that a callback gets.
    pub fn plan(&self, solution: &Solution) -> Plan {
        Plan::new((0..self.network.cell_count()).map(|cell| solution.values(self.frequencies(cell))).collect())
    }
}

/// A cell's frequencies are interchangeable, so they are kept in order, which turns its spacing into a chain.
fn rising_frequencies<E>(
    model: &mut Model,
    demand: i64,
    spacing: i64,
    ceiling: i64,
    poll: impl Fn() -> Result<(), E>,
) -> Result<Vec<IntVar>, E> {
    let range = |rank: i64| 1 + rank * spacing..=ceiling - (demand - 1 - rank) * spacing;
    let frequencies: Vec<IntVar> = (0..demand).map(|rank| model.int_var(range(rank))).collect();
    for pair in frequencies.windows(2) {
        poll()?;
        model.add((pair[0] + spacing).le(pair[1]));
    }
    Ok(frequencies)
}
