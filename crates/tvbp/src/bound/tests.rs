//! The bounds alone, without a search.

use std::sync::Arc;

use tautline::internals::allocation::{Allocation, Holders, Spots, Tightening};
use tautline::prelude::*;

use crate::bound::LinearBound;
use crate::{Bound, Break, Generator, Instance, Package};

/// The bound in a model that has no constraints but that the revenue `best` is to be beaten. Its first solution comes
/// when the relaxation has done all that it can.
fn bound(week: &Arc<Allocation>, kind: Bound, best: i64) -> i64 {
    let (mut model, week) = (Model::new(), Arc::clone(week));
    let met: Arc<[BoolVar]> = model.bool_vars(week.holders.len()).into();
    let revenue = model.var_of(sum(week.holders.iter().zip(met.iter()).map(|(offer, &met)| met * offer.price)));
    model.add(revenue.gt(best));
    model.maximize(revenue);
    if kind == Bound::Lp {
        let guarantees = move || crate::workers::relaxation(Arc::clone(&week), &mut |_| true);
        model.strategy_mut().relaxation(1.0, move |_| Some(LinearBound { guarantees: guarantees()?, revenue }));
    } else {
        let links: Vec<IntVar> = met.iter().map(|met| met.as_int()).collect();
        let tightening = match kind {
            Bound::Capacities => Tightening::None,
            Bound::Regrets => Tightening::Regrets,
            _ => Tightening::Branching,
        };
        let packages = move || Holders::new(Arc::clone(&week), tightening, Arc::clone(&met), revenue);
        model.strategy_mut().relaxation(1.0, move |team| team.lagrangian(-revenue, &links, packages()));
    }
    model.solve(Limits::none().with_solutions(1)).unwrap().bound().unwrap_or(best)
}

fn week(audiences: &[i64], packages: &[(i64, i64)]) -> Arc<Allocation> {
    let breaks =
        audiences.iter().enumerate().map(|(at, &audience)| Break::new(format!("b{at}"), 1).with_audience(audience));
    let package = |(index, &(audience, price))| Package::new(format!("p{index}"), 1, price).with_audience(audience);
    Instance::builder().breaks(breaks).packages(packages.iter().enumerate().map(package)).build().unwrap().week
}

#[test]
fn whole_knapsacks_see_what_the_linear_relaxation_does_not() {
    let week = week(&[3, 1], &[(2, 1), (2, 1)]);
    assert_eq!((bound(&week, Bound::Lp, 0), bound(&week, Bound::Capacities, 0)), (2, 1));
}

#[test]
fn each_tightening_shows_on_a_generated_week() {
    let week = Generator::new().packages(6).breaks(40).spots(48).seed(3).generate().unwrap().week;
    let bounds = [Bound::Lp, Bound::Capacities, Bound::Regrets, Bound::Branching].map(|kind| bound(&week, kind, 0));
    assert!(bounds[0] > bounds[1] && bounds[1] > bounds[2] && bounds[2] >= bounds[3], "{bounds:?}");
}

fn subsets(breaks: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1_u32 << breaks).map(move |bits| (0..breaks).filter(|at| bits >> at & 1 == 1).collect())
}

#[test]
fn no_bound_is_below_the_optimum() {
    for seed in 0..12 {
        let generator = Generator::new().seed(seed).packages(3).breaks(5).spots(7);
        let week = generator.sectors(seed as usize % 2).groups(seed as usize % 3).generate().unwrap().week;
        let sized =
            |package: usize| subsets(5).filter(|own| own.len() == week.holders[package].size).collect::<Vec<_>>();
        let plans = (0..3).fold(vec![Spots::new()], |plans, package| {
            let extend =
                |plan: &Spots| sized(package).into_iter().map(|own| [&plan[..], &[own]].concat()).collect::<Vec<_>>();
            plans.iter().flat_map(extend).filter(|plan| week.allows(plan)).collect()
        });
        let optimum = plans.iter().map(|plan| week.revenue(plan)).max().unwrap();
        for kind in [Bound::Lp, Bound::Capacities, Bound::Regrets, Bound::Branching] {
            assert!(bound(&week, kind, optimum - 1) >= optimum, "seed {seed}, {kind:?}");
        }
    }
}
