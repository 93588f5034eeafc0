//! A model with a variable for each spot, for weeks so large that one for each package and break would cost more than the
//! search.

use std::sync::Arc;

use tautline::internals::allocation::allocated;
use tautline::{BoolVar, IntVar, Model, Settings, weighted_sum};

use crate::routes::first_plan;
use crate::workers::add_bound;
use crate::{Answer, Conflict, Error, Instance, Options, Plan};

/// `None` if a limit is reached before there is a model.
pub(crate) fn solve(instance: &Instance, options: &Options, settings: Settings) -> Result<Option<Answer>, Error> {
    let (week, mut model) = (Arc::clone(&instance.week), Model::new());
    let start = match first_plan(&week, &mut |_| !settings.get_limits().is_reached()) {
        Err(_) => return Ok(None),
        Ok(Ok(start)) => start,
        Ok(Err(blockage)) => {
            model.add(false);
            let conflict = Some(Conflict::new(instance, &blockage));
            return Ok(Some(Answer::new(instance, &model.solve(settings)?, None, None, conflict)));
        }
    };
    let spots: Arc<[Vec<IntVar>]> =
        start.iter().map(|own| model.int_vars(own.len(), 0..=week.slots() as i64 - 1)).collect();
    spots.iter().flatten().zip(start.iter().flatten()).for_each(|(&spot, &at)| model.hint(spot, at as i64));
    let met: Arc<[BoolVar]> = model.bool_vars(week.holders.len()).into();
    let prices: Vec<i64> = week.holders.iter().map(|package| package.price).collect();
    let revenue = model.var_of(weighted_sum(&prices, met.iter()));
    model.add(allocated(Arc::clone(&week), Arc::clone(&spots), Arc::clone(&met)));
    model.maximize(revenue);
    add_bound(model.strategy_mut(), options.bound, move |_| Arc::clone(&week), met, revenue);

    let outcome = model.solve(settings)?;
    let plan = outcome.solution().map(|solution| {
        let own = |vars: &Vec<IntVar>| vars.iter().map(|&var| solution[var] as usize).collect();
        (Plan::of_spots(instance, spots.iter().map(own).collect()), solution[revenue])
    });
    Ok(Some(Answer::new(instance, &outcome, plan, outcome.bound(), None)))
}
