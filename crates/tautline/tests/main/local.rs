//! Local search in the portfolio: a user's moves and violations, and models that are changed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use tautline::prelude::*;
use tautline::{Assignment, Error, Move, Propagator, Trial};

fn work(millions: u64) -> Limits {
    Limits::none().with_work(millions * 1_000_000)
}

/// The variables have these values. Nothing but its violation tells how near they are.
#[derive(Clone)]
struct Lock {
    wheels: Vec<IntVar>,
    code: Vec<i64>,
    is_graded: bool,
}

impl Lock {
    fn wrong(&self, values: &Assignment) -> u64 {
        self.wheels.iter().zip(&self.code).filter(|&(&wheel, &digit)| values.value(wheel) != digit).count() as u64
    }

    fn model(is_graded: bool) -> (Model, Self) {
        let (mut model, mut rng) = (Model::new(), Rng::with_seed(1));
        let lock =
            Self { wheels: model.int_vars(16, 0..=9), code: (0..16).map(|_| rng.i64(0..=9)).collect(), is_graded };
        model.add(lock.clone());
        (model, lock)
    }
}

impl Propagator for Lock {
    fn scope(&self) -> Vec<IntVar> {
        self.wheels.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.wrong(values) == 0
    }

    fn violation(&self, values: &Assignment) -> u64 {
        if self.is_graded { self.wrong(values) } else { self.wrong(values).min(1) }
    }
}

#[test]
fn a_violation_leads_to_a_solution_that_holds_alone_hides() -> Result<(), Error> {
    let (model, lock) = Lock::model(true);
    assert_eq!(model.solve(work(10))?.solution().map(|solution| solution.values(&lock.wheels)), Some(lock.code));
    assert_eq!(Lock::model(false).0.solve(work(10))?.status(), Status::Unknown);
    Ok(())
}

/// Sets the wheels to the code, and then `more`.
#[derive(Clone)]
struct Dial {
    lock: Lock,
    more: Vec<(IntVar, i64)>,
    calls: Arc<AtomicUsize>,
}

impl Move for Dial {
    fn scope(&self) -> Vec<IntVar> {
        self.lock.wheels.clone()
    }

    fn propose(&mut self, trial: &mut Trial) {
        self.calls.fetch_add(1, Ordering::Relaxed);
        assert!(trial.focus() < self.lock.wheels.len() && trial.random(0) == 0);
        let code = self.lock.wheels.iter().copied().zip(self.lock.code.iter().copied());
        code.chain(self.more.iter().copied()).for_each(|(var, value)| trial.set(var, value));
    }
}

#[test]
fn a_move_is_made_unless_it_leaves_a_domain_or_the_model() -> Result<(), Error> {
    let stranger = Model::new().int_vars(100, 0..=9)[99];
    for case in 0..3 {
        let ((mut model, lock), calls) = (Lock::model(false), Arc::new(AtomicUsize::new(0)));
        let more = [vec![], vec![(lock.wheels[0], 10)], vec![(stranger, 3)]][case].clone();
        model.strategy_mut().local_move(Dial { lock, more, calls: Arc::clone(&calls) });
        assert_eq!(model.solve(work(10))?.status(), if case == 0 { Status::Feasible } else { Status::Unknown });
        assert!(calls.load(Ordering::Relaxed) > 0);
    }
    Ok(())
}

/// Cities on a grid with an even side, so that a shortest tour has only steps of 10.
#[test]
fn a_tour_of_a_hundred_cities_is_near_the_shortest_and_repeats() -> Result<(), Error> {
    let (mut model, mut cities): (_, Vec<i64>) = (Model::new(), (0..100).collect());
    Rng::with_seed(1).shuffle(&mut cities);
    let next = model.int_vars(100, 0..=99);
    let row =
        |a: i64| cities.iter().map(move |b| (100 * ((a / 10 - b / 10).pow(2) + (a % 10 - b % 10).pow(2))).isqrt());
    model.add(circuit(&next));
    model.minimize(sum(cities.iter().zip(&next).map(|(&city, &next)| element(row(city), next))));
    model.strategy_mut().linear_relaxation(false);
    let [first, second] = [(); 2].map(|()| {
        model.solve(work(60)).map(|outcome| outcome.solution().map(|tour| (tour.objective(), tour.values(&next))))
    });
    assert!(first.clone()?.is_some_and(|(length, _)| length <= Some(1030)), "{first:?}");
    assert_eq!(first?, second?);
    Ok(())
}

/// Twelve holders take five of thirty slots each. Their goals are what one plan gives them, so all can be met.
fn allocation(change: impl Fn(&mut Model, &[Vec<BoolVar>])) -> Model {
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(3));
    let scores: Vec<i64> = (0..30).map(|_| rng.i64(10..200)).collect();
    let spots: Vec<Vec<BoolVar>> = (0..12).map(|_| model.bool_vars(30)).collect();
    (0..30).for_each(|slot| model.add(sum(spots.iter().map(|own| own[slot])).le(2)));
    let mut met = Vec::new();
    for (holder, own) in spots.iter().enumerate() {
        model.add(sum(own).eq(5));
        let goal: i64 = (0..5).map(|spot| scores[6 * spot + (holder + spot % 2 * (holder / 6)) % 6]).sum();
        met.push(model.reify(weighted_sum(&scores, own).ge(goal - 3)));
    }
    model.maximize(sum(met));
    model.strategy_mut().linear_relaxation(false);
    change(&mut model, &spots);
    model
}

#[test]
fn plain_rows_get_the_search_for_allocations_with_whatever_else_they_say() -> Result<(), Error> {
    let apart = |model: &mut Model, spots: &[Vec<BoolVar>]| {
        spots.iter().flat_map(|own| own.windows(2)).for_each(|pair| model.add(any_of([!pair[0], !pair[1]])));
    };
    for model in [allocation(|_, _| {}), allocation(apart)] {
        assert_eq!(model.solve(work(100))?.objective(), Some(12));
    }
    Ok(())
}

#[test]
fn a_count_over_all_variables_is_a_penalty_to_the_search_for_pairwise_costs() -> Result<(), Error> {
    let (mut model, mut rng, mut costs) = (Model::new(), Rng::with_seed(1), Costs::new());
    // A plan without cost has ten variables on each value, and few other plans have none.
    let vars = model.int_vars(80, 0..=7);
    for (a, b) in (0..80).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|(a, b)| a % 8 != b % 8) {
        if rng.u8(..4) == 0 {
            costs.by_distance(&vars[a..=a], &vars[b..=b], &[rng.i64(1..10)]);
        }
    }
    (0..8).for_each(|value| model.add(at_most(10, &vars, value)));
    let total = model.total_cost(costs);
    model.minimize(total);
    assert_eq!(model.solve(work(100))?.objective(), Some(0));
    Ok(())
}
