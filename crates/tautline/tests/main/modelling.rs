//! What a modeller sees: operators, names, logs, gaps, fleets and refused exports.

use tautline::prelude::*;
use tautline::{Error, Event, Fleet, Solver, Stop};

#[test]
fn operators_take_references_literals_and_indices() -> Result<(), Error> {
    let mut model = Model::new();
    let (xs, [a, b, c]) = (model.int_vars(2, 0..10), [(); 3].map(|()| model.bool_var()));
    model.add(sum([2_i64, 3].iter().zip(&xs).map(|(weight, x)| weight * x)).eq(13));
    model.add(all_of([c].iter().map(|c| !c)));
    model.add(a | c);
    model.add((3 * xs[0].eq(2)).ge(3).only_if([a, b]));
    model.add(a.le(b));
    model.add(xs[1].ne(xs.len()));
    let outcome = model.solve(Limits::none())?;
    let solution = outcome.solution().unwrap();
    assert_eq!((solution.values(&xs), solution[b]), (vec![2, 3], true));
    model.hint(b, solution[b]);
    model.hint(xs[0], 2);
    model.hint(xs[1], 3_u8.into());
    assert_eq!(model.solutions(Limits::none())?.count(), 1);
    Ok(())
}

#[test]
fn things_are_shown_in_their_names() {
    let mut model = Model::new();
    let (starts, late) = (model.int_vars(2, 0..=9), model.bool_var());
    model.name_all(&starts, "start");
    model.name(late, "late");
    let gap = (starts[0] + 3).le(starts[1]);
    assert_eq!((2 * starts[0] - max(&starts) + 1).to_string(), "2 * start[0] - max(start[0], start[1]) + 1");
    assert_eq!(format!("{:?}", gap.clone().only_if(late)), "!late | (start[0] <= start[1] - 3)");
    assert_eq!(starts[1].lt(4).to_string(), "start[1] <= 3");
    model.add_named("drying", gap);
    model.minimize(starts[1]);
    let text = model.to_string();
    assert!(
        ["start[0] in 0..=9\n", "drying: start[0] <= start[1] - 3\n", "minimize start[1]\n"]
            .iter()
            .all(|line| text.contains(line)),
        "{text}"
    );
}

fn knapsack() -> Model {
    let (mut model, mut rng) = (Model::new(), fastrand::Rng::with_seed(3));
    let taken = model.bool_vars(60);
    (0..6).for_each(|_| model.add(sum(taken.iter().map(|&item| item * rng.i64(10..=99))).le(1500)));
    model.maximize(sum(taken.iter().map(|&item| item * rng.i64(100..=199))));
    model
}

#[test]
fn a_gap_stops_the_search_and_the_log_says_who_found_what() -> Result<(), Error> {
    let mut log = Vec::new();
    let outcome =
        knapsack().solve(Settings::new().limits(Limits::none().with_gap(0.05)).on_log(|entry| log.push(*entry)))?;
    let (objective, bound) = (outcome.objective().unwrap(), outcome.bound().unwrap());
    assert_eq!((outcome.stopped_by(), outcome.status()), (Some(Stop::Gap), Status::Feasible));
    assert!(20 * (bound - objective) <= objective);
    for event in [Event::Solution(Some(objective)), Event::Bound(bound), Event::End(Status::Feasible)] {
        assert!(log.iter().any(|entry| entry.event == event && !entry.source.is_empty()), "{event:?} in {log:#?}");
    }
    assert!(log.iter().any(|entry| matches!(entry.event, Event::Presolve(_))));
    Ok(())
}

#[test]
fn a_whole_solution_is_a_hint() -> Result<(), Error> {
    let mut model = knapsack();
    let good = model.solve(Limits::none().with_gap(0.05))?;
    model.hint_solution(good.solution().unwrap());
    assert_eq!(model.solve(Limits::none().with_solutions(1))?.objective(), good.objective());
    Ok(())
}

#[test]
fn the_fewest_constraints_are_dropped() -> Result<(), Error> {
    let mut solver = Solver::new(Model::new());
    let x = solver.int_var(0..=9);
    [("high", x.ge(7)), ("low", x.le(3)), ("lower", x.le(2))]
        .into_iter()
        .for_each(|(name, lit)| solver.add_named(name, lit));
    assert_eq!(solver.fewest_to_drop(Vec::<Lit>::new(), Limits::none())?.unwrap().names(), ["high"]);
    assert_eq!(solver.fewest_to_drop([x.eq(8)], Limits::none())?.unwrap().names(), ["low", "lower"]);
    assert!(solver.fewest_to_drop([x.eq(10)], Limits::none())?.is_none());
    Ok(())
}

#[test]
fn a_solver_takes_new_variables() -> Result<(), Error> {
    let mut solver = Solver::new(Model::new());
    let mut last = solver.int_var(0..=3);
    for step in 1..20 {
        let next = solver.int_var_from((0..100).filter(|value| value % 7 != 6));
        solver.add(next.gt(last + 1));
        assert!(solver.solve(Limits::none())?.solution().is_some_and(|solution| solution[next] >= 2 * step));
        assert_eq!(solver.solve_assuming([next.lt(2 * step)], Limits::none())?.status(), Status::Infeasible);
        last = next;
    }
    Ok(())
}

#[test]
fn a_constraint_that_cannot_be_written_is_named() {
    let mut model = Model::new();
    let wide = model.int_vars(3, 0..=999);
    model.name_all(&wide, "digits");
    model.add_named("a checksum", predicate(&wide, |values| values.iter().sum::<i64>() % 97 == 1));
    for export in [model.to_flatzinc(), model.to_lp(), model.to_mps()] {
        assert!(
            matches!(export, Err(Error::Unwritable { constraint, .. }) if constraint.contains("a checksum") && constraint.contains("digits[0]"))
        );
    }
}

/// The least cost of serving `left`, from the middle of a route.
fn cheapest(
    at: usize,
    [load, time]: [i64; 2],
    left: &[usize],
    vehicles: usize,
    stops: &[[i64; 4]],
    travel: &[Vec<i64>],
) -> Option<i64> {
    let visit = |&to: &usize| {
        let ([demand, opens, closes, _], rest) =
            (stops[to], Vec::from_iter(left.iter().copied().filter(|&stop| stop != to)));
        let now = [load + demand, opens.max(time + travel[at][to])];
        Some(
            travel[at][to]
                + cheapest(to, now, &rest, vehicles, stops, travel).filter(|_| now[0] <= 6 && now[1] <= closes)?,
        )
    };
    let skipped = left.iter().map(|&stop| Some(stops[stop][3]).filter(|&penalty| penalty > 0)).sum::<Option<i64>>();
    let end = match at {
        0 => skipped,
        _ if time + travel[at][0] > stops[0][2] => None,
        _ => cheapest(0, [0, stops[0][1]], left, vehicles - 1, stops, travel).map(|cost| cost + travel[at][0]),
    };
    left.iter().filter(|_| vehicles > 0).filter_map(visit).chain(end).min()
}

#[test]
fn fleets_match_brute_force() -> Result<(), Error> {
    for mut rng in (0..200).map(fastrand::Rng::with_seed) {
        let (count, vehicles) = (rng.usize(1..=6), rng.usize(1..=3));
        let mut stops: Vec<[i64; 4]> = (0..count)
            .map(|_| [rng.i64(0..=7) * rng.i64(0..=2) / 2, rng.i64(0..=8), rng.i64(7..=20), rng.i64(-4..=12).max(0)])
            .collect();
        stops[0] = [9, 1, 22, 0];
        let travel: Vec<Vec<i64>> = (0..count).map(|_| (0..count).map(|_| rng.i64(0..=8)).collect()).collect();
        let (windows, demands): (Vec<_>, Vec<_>) = stops.iter().map(|stop| (stop[1]..=stop[2], stop[0])).unzip();
        let fleet = Fleet::new(vehicles, count).capacity(6, &demands).time_windows(&windows, |a, b| travel[a][b]);
        let mut model = Model::new();
        let routes = model.routes(&fleet.optional((0..count).filter(|&stop| stops[stop][3] > 0)));
        model.minimize(
            routes.cost(|a, b| travel[a][b]) + sum((1..count).map(|stop| !routes.visits(stop) * stops[stop][3])),
        );
        let outcome = model.solve(Limits::none())?;
        assert_eq!(
            outcome.objective(),
            cheapest(0, [0, 1], &Vec::from_iter(1..count), vehicles, &stops, &travel),
            "{stops:?} {travel:?} {vehicles}"
        );
        for (plan, route) in outcome
            .solution()
            .into_iter()
            .flat_map(|plan| routes.stops(plan).into_iter().map(move |route| (plan, route)))
        {
            assert!(
                [&[0], &route[..], &[0]]
                    .concat()
                    .windows(2)
                    .all(|arc| plan.satisfies(routes.arc(arc[0], arc[1])) == Some(true))
            );
            assert_eq!(plan.evaluate(routes.vehicles_used()), Some(routes.stops(plan).len() as i64));
        }
    }
    Ok(())
}
