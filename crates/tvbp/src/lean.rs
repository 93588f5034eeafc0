//! A model for weeks so large that a variable for each package and break would cost more than the search.
//!
//! It has a variable for each spot and one constraint that only checks, so the workers do all the work.

use std::sync::Arc;

use tautline::{
    Assignment, BoolVar, Conflict, Context, IntVar, Model, Propagator, Scope, Settings, Team, weighted_sum,
};

use crate::routes::first_plan;

use crate::week::{Fate, Spots, Week};
use crate::workers::{Brief, Encoding, install};
use crate::{Answer, Error, Instance, Options, Plan};

#[derive(Clone, Debug)]
struct Lean {
    week: Arc<Week>,
    /// For each package, the break of each spot.
    spots: Arc<[Vec<IntVar>]>,
    met: Arc<[BoolVar]>,
    start: Arc<Spots>,
}

/// `None` if a limit is reached before there is a model.
pub(crate) fn solve(instance: &Instance, options: &Options, settings: Settings) -> Result<Option<Answer>, Error> {
    let week = Arc::clone(&instance.week);
    let mut model = Model::new();
    let Ok(start) = first_plan(&week, &mut |_| !settings.get_limits().is_reached()) else { return Ok(None) };
    let start = match start {
        Ok(start) => Arc::new(start),
        Err(blockage) => {
            model.add(false);
            let conflict = Some(crate::Conflict::new(instance, &blockage));
            return Ok(Some(Answer::new(instance, &model.solve(settings)?, None, None, conflict)));
        }
    };
    let spots = week.offers.iter().map(|offer| model.int_vars(offer.size, 0..=week.breaks() as i64 - 1)).collect();
    let (met, prices): (Arc<[BoolVar]>, Vec<i64>) =
        (model.bool_vars(week.offers.len()).into(), week.offers.iter().map(|offer| offer.price).collect());
    let revenue = model.var_of(weighted_sum(&prices, met.iter()));
    let lean = Lean { week, spots, met, start };
    model.add(lean.clone());
    model.maximize(revenue);
    install(model.strategy_mut(), options, Arc::new(lean.clone()), Arc::clone(&lean.met), revenue);

    let outcome = model.solve(settings)?;
    let plan = outcome
        .solution()
        .map(|solution| (Plan::of_spots(instance, lean.read(|var| solution[var])), solution[revenue]));
    Ok(Some(Answer::new(instance, &outcome, plan, outcome.bound(), None)))
}

impl Lean {
    /// For each package, that it is met or that it is not.
    fn outcomes(&self, spots: &Spots) -> impl Iterator<Item = BoolVar> {
        let packages = self.week.offers.iter().zip(spots).zip(self.met.iter());
        packages.map(|((offer, own), &met)| if self.week.is_met(offer, own) { met } else { !met })
    }

    fn read(&self, value: impl Fn(IntVar) -> i64) -> Spots {
        self.spots.iter().map(|own| own.iter().map(|&var| value(var) as usize).collect()).collect()
    }
}

impl Propagator for Lean {
    fn scope(&self) -> Vec<IntVar> {
        self.spots.iter().flatten().copied().chain(self.met.iter().map(|met| met.as_int())).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let spots = self.read(|var| values.value(var));
        self.week.allows(&spots) && self.outcomes(&spots).all(|outcome| values.is_true(outcome))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.spots.iter().flatten().rev().all(|&var| ctx.is_fixed(var)) {
            let spots = self.read(|var| ctx.lb(var));
            self.outcomes(&spots).try_for_each(|outcome| ctx.post(outcome, Scope))?;
        }
        self.check(ctx)
    }
}

impl Encoding for Lean {
    fn brief(&self, _: &mut Team) -> Option<Brief> {
        Some(Brief {
            week: Arc::clone(&self.week),
            fates: vec![Fate::Open; self.spots.len()],
            start: Spots::clone(&self.start),
        })
    }

    fn values(&self, package: usize, own: &[usize]) -> Vec<(IntVar, i64)> {
        self.spots[package].iter().zip(own).map(|(&var, &at)| (var, at as i64)).collect()
    }

    fn week(&self) -> &Week {
        &self.week
    }
}
