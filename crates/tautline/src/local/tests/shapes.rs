//! Each kind of move, on a model that needs it.

use fastrand::Rng;

use super::{completed, invariants, search, walk};
use crate::local::Driver;
use crate::local::invariants::Formula;
use crate::prelude::*;

/// Checks the states of random walks, and that annealing alone reaches the optimum.
fn check(make: impl Fn(&mut Rng) -> Model, sequences: usize, times: usize) {
    for seed in 0..4 {
        let model = make(&mut Rng::with_seed(seed));
        let own = invariants(&model).unwrap();
        let computed = own.nodes.iter().filter(|node| matches!(node.formula, Formula::Earliest(_))).count();
        assert_eq!((own.sequences.len(), computed), (sequences, times));
        walk(&model, seed, 2000);
        assert_eq!(search(&model, &[Driver::Annealing; 12], 10_000), completed(&model, &[]), "seed {seed}");
    }
}

fn distances(points: &[[i64; 2]]) -> Vec<Vec<i64>> {
    points
        .iter()
        .map(|a| points.iter().map(|b| ((a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)).isqrt()).collect())
        .collect()
}

fn points(rng: &mut Rng, count: usize) -> Vec<[i64; 2]> {
    (0..count).map(|_| [rng.i64(0..100), rng.i64(0..100)]).collect()
}

fn length(distances: &[Vec<i64>], next: &[IntVar]) -> Expr {
    sum(distances.iter().zip(next).map(|(row, &next)| element(row, next)))
}

#[test]
fn a_tour() {
    for is_symmetric in [true, false] {
        let make = |rng: &mut Rng| {
            let (mut model, mut distances) = (Model::new(), distances(&points(rng, 11)));
            distances
                .iter_mut()
                .flatten()
                .for_each(|distance| *distance += if is_symmetric { 0 } else { rng.i64(0..30) });
            let next = model.int_vars(11, 0..=10);
            model.add(circuit(&next));
            model.minimize(length(&distances, &next));
            model
        };
        check(make, 1, 0);
    }
}

#[test]
fn a_tour_that_may_leave_stops_out() {
    let make = |rng: &mut Rng| {
        let (mut model, mut distances) = (Model::new(), distances(&points(rng, 9)));
        (0..9).for_each(|stop| distances[stop][stop] = rng.i64(10..60));
        let next = model.int_vars(9, 0..=8);
        model.add(subcircuit(&next));
        model.minimize(length(&distances, &next));
        model
    };
    check(make, 1, 0);
}

#[test]
fn routes_with_loads() {
    let make = |rng: &mut Rng| {
        let (mut model, points) = (Model::new(), [vec![[50, 50]; 3], points(rng, 6)].concat());
        let (next, load) = (model.int_vars(9, 0..=8), model.int_vars(9, 0..=20));
        model.add(circuit(&next));
        load[..3].iter().for_each(|depot| model.add(depot.eq(0)));
        for (to, demand) in (3..9).map(|to| (to, rng.i64(4..10))) {
            let others = (0..9).filter(|&from| from != to);
            others.for_each(|from| model.add(load[to].ge(load[from] + demand).only_if(next[from].eq(to as i64))));
        }
        model.minimize(length(&distances(&points), &next));
        model
    };
    check(make, 1, 6);
}

#[test]
fn a_job_shop() {
    let make = |rng: &mut Rng| {
        let (mut model, mut machines, mut ends) = (Model::new(), vec![Vec::new(); 4], Vec::new());
        for _ in 0..5 {
            let (mut order, mut end) = ([0, 1, 2, 3], IntVar::constant(0));
            rng.shuffle(&mut order);
            for machine in order {
                let (start, duration) = (model.int_var(0..=500), rng.i64(1..20));
                model.add(start.ge(end));
                machines[machine].push((start, duration));
                end = start + duration;
            }
            ends.push(end);
        }
        for tasks in machines {
            model.add(disjunctive(tasks.iter().map(|task| task.0), tasks.iter().map(|task| task.1)));
        }
        model.minimize(max(ends));
        model
    };
    check(make, 4, 20);
}

#[test]
fn an_assignment_in_zeros_and_ones() {
    let make = |rng: &mut Rng| {
        let mut model = Model::new();
        let does: Vec<Vec<BoolVar>> = (0..8).map(|_| model.bool_vars(8)).collect();
        for line in 0..8 {
            model.add(sum(&does[line]).eq(1));
            model.add(sum(does.iter().map(|row| row[line])).eq(1));
        }
        model.minimize(sum(does.iter().flatten().map(|&does| does * rng.i64(1..100))));
        model
    };
    check(make, 0, 0);
}

#[test]
fn a_permutation_with_quadratic_costs() {
    let make = |rng: &mut Rng| {
        let mut model = Model::new();
        let places = model.int_vars(6, 0..=5);
        model.add(all_different(&places));
        let pairs = (0..6).flat_map(|a| (0..a).map(move |b| (a, b)));
        model.minimize(sum(pairs.map(|(a, b)| abs(places[a] - places[b]) * rng.i64(0..9))));
        model
    };
    check(make, 0, 0);
}

#[test]
fn weighting_fills_bins_to_the_brim() {
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(1));
    let mut cut = |_| {
        let (first, second) = (rng.i64(20..45), rng.i64(20..40));
        [first, second, 100 - first - second]
    };
    let sizes: Vec<i64> = (0..6).flat_map(&mut cut).collect();
    let bins = model.int_vars(sizes.len(), 1..=12);
    for bin in 1..=12 {
        model.add(sum(bins.iter().zip(&sizes).map(|(own, &size)| Expr::from(own.eq(bin)) * size)).le(100));
    }
    model.minimize(max(&bins));
    assert_eq!(search(&model, &[Driver::Weighting], 30_000), Some(6));
}
