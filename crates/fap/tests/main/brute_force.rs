//! Every model and method against all plans of tiny networks.

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tautline::{Limits, Settings, Status};
use tautline_fap::{Cell, Formulation, Heuristic, Instance, Method, Options, Plan, Relation, Trx, check, solve};

const CHANNELS: i64 = 5;

fn network(rng: &mut Rng) -> Instance {
    let builder = Instance::builder(1..=CHANNELS).co_cell(rng.u16(0..=2)).co_site(rng.u16(0..=2)).significant(0.05);
    let mut builder = builder.handover([(); 4].map(|()| rng.u16(0..=2))).tolerable(0.95);
    let demands = rng.choice([[3, 1, 1], [2, 2, 1], [1, 2, 2], [0, 3, 2], [1, 1, 1]]).unwrap();
    for (id, demand) in ["a", "b", "c"].into_iter().zip(demands) {
        builder = builder.cell(Cell::new(id, rng.u8(..5).to_string(), demand).blocked([rng.i64(1..=2 * CHANNELS)]));
    }
    for [from, to] in [["a", "b"], ["b", "a"], ["a", "c"], ["c", "a"], ["b", "c"], ["c", "b"]] {
        let relation = Relation::new().interference(rng.f64(), rng.f64() / 2.0);
        let relation = [relation.handover(), relation.separation(1)].get(rng.usize(..7)).copied().unwrap_or(relation);
        builder = builder.relation(from, to, relation);
    }
    builder.build().unwrap()
}

fn plan_of(instance: &Instance, mut next: impl FnMut() -> Trx) -> Plan {
    let mut plan = Plan::new();
    instance.cells().iter().for_each(|cell| plan.set(&cell.id, (0..cell.demand).map(|_| next())));
    plan
}

fn least_interference(instance: &Instance, allowed: impl Fn(&Plan) -> bool) -> Option<f64> {
    let numbered = |mut number: i64| {
        plan_of(instance, || {
            let rest = number / CHANNELS;
            Trx::Changeable(1 + std::mem::replace(&mut number, rest) % CHANNELS)
        })
    };
    let plans = (0..CHANNELS.pow(instance.trxs() as u32)).map(numbered).filter(allowed);
    plans.filter_map(|plan| check(instance, &plan).ok()).min_by(f64::total_cmp)
}

fn any_options(rng: &mut Rng, method: Method) -> Options {
    let heuristics = [Heuristic::Activity, Heuristic::SmallestDomain, Heuristic::TColoring, Heuristic::Dsatur];
    let options = Options::new().method(method).heuristic(rng.choice(heuristics).unwrap());
    let options = options.formulation(rng.choice([Formulation::Cell, Formulation::Trx, Formulation::Binary]).unwrap());
    options.cliques(rng.bool()).ordered(rng.bool()).sums(rng.bool())
}

/// Solves by every method, and compares with the best of the `allowed` plans.
fn compare(instance: &Instance, rng: &mut Rng, adjust: impl Fn(Options) -> Options, allowed: impl Fn(&Plan) -> bool) {
    let least = least_interference(instance, &allowed);
    for method in crate::METHODS {
        let options = adjust(any_options(rng, method));
        let answer = solve(instance, &options, Settings::from(Limits::seconds(20)).seed(rng.u64(..))).unwrap();
        let Some(least) = least else {
            assert_eq!(answer.status(), Status::Infeasible, "{options:?}");
            assert!(!answer.conflict().is_empty(), "{options:?}");
            continue;
        };
        let (plan, objective) = (answer.plan().unwrap(), answer.objective().unwrap());
        assert!(allowed(plan) && check(instance, plan) == Ok(objective), "{options:?}");
        assert!(answer.bound().is_none_or(|bound| bound <= least + 1e-9), "{options:?}");
        assert!(answer.status() == Status::Optimal || !matches!(method, Method::Portfolio | Method::Complete));
        assert!(answer.status() != Status::Optimal || objective <= least + 1e-9, "{options:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn planning(seed: u64) {
        let mut rng = Rng::with_seed(seed);
        compare(&network(&mut rng), &mut rng, |options| options, |_| true);
    }

    #[test]
    fn replanning(seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let instance = network(&mut rng);
        let start = plan_of(&instance, || match rng.u8(..8) {
            0 => Trx::Fixed(rng.i64(1..=CHANNELS)),
            1 | 2 => Trx::Unassigned,
            _ => Trx::Changeable(rng.i64(0..=CHANNELS)),
        });
        let most = rng.usize(0..=4);
        let keeps_fixed = |plan: &Plan| {
            let mut pairs = start.cells().flat_map(|(id, trxs)| trxs.iter().zip(plan.trxs(id)));
            pairs.all(|(old, new)| !matches!(old, Trx::Fixed(_)) || old.channel() == new.channel())
        };
        let allowed = |plan: &Plan| keeps_fixed(plan) && plan.changes_from(&start) <= most;
        compare(&instance, &mut rng, |options| options.start(start.clone()).max_changes(most), allowed);
    }
}
