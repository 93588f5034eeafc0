//! Random models that mix the whole catalogue, against brute force under every way of searching, with presolve
//! and without.
//!
//! `TAUTLINE_MIXED_SEEDS=1000..9000` tries other models than the usual ones.

mod catalogue;
mod draw;
mod export;
mod modes;
mod questions;

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use tautline::prelude::*;

use self::draw::{Draw, Rule, Term};
use self::modes::Mode;

/// Constraints are added after each new variable until at most this many solutions are left.
const MAX_SOLUTIONS: usize = 40;
const MODES_PER_MODEL: u64 = 5;
/// Seeds that have found a fault.
const ONCE_FAILED: [u64; 4] = [16162, 50467, 109466, 272840];

/// A model with its solutions, found from the meaning of each constraint alone.
struct Sample {
    draw: Draw,
    solutions: Vec<Vec<i64>>,
    description: Vec<String>,
}

impl Sample {
    /// It grows a variable at a time, so it can have far more assignments than could be tried.
    fn new(seed: u64) -> Self {
        let mut this = Self { draw: Draw::new(seed), solutions: vec![Vec::new()], description: Vec::new() };
        for _ in 0..this.draw.rng.usize(2..=14) {
            let values = this.draw.variable();
            this.description.push(format!("{:?} in {values:?}", this.draw.vars.last().unwrap()));
            let extend = |old: &Vec<i64>| values.iter().map(|&value| [old, &[value][..]].concat()).collect::<Vec<_>>();
            this.solutions = this.solutions.iter().flat_map(extend).collect();
            while this.solutions.len() > MAX_SOLUTIONS || this.draw.rng.u8(..3) == 0 {
                let rule = this.draw.rule(2);
                let left = this.solutions.iter().filter(|values| rule.holds(values)).count();
                if left > 0 && (left < this.solutions.len() || this.draw.rng.u8(..4) == 0) {
                    this.add(rule);
                }
            }
        }
        // Only this one can make the model infeasible.
        let last = this.draw.rule(1);
        this.add(last);
        this
    }

    fn add(&mut self, rule: Rule) {
        self.solutions.retain(|values| rule.holds(values));
        self.draw.model.add(rule.constraint);
        // Propagation alone finds most faults, and here it is plain which constraint has one.
        let mut state = self.draw.model.propagation(Limits::none()).expect(&rule.text);
        for values in self.solutions.iter().take(MAX_SOLUTIONS) {
            let kept = self.draw.vars.iter().zip(values).all(|(&var, &value)| state.decide(var.eq(value)).unwrap());
            assert!(kept, "{} cuts off {values:?} after\n{}", rule.text, self.description.join("\n"));
            while state.undo() {}
        }
        self.description.push(rule.text);
    }

    fn context(&self, seed: u64, more: impl std::fmt::Debug) -> String {
        format!("seed {seed}, {more:?}\n{}", self.description.join("\n"))
    }
}

fn seeds(usual: Range<u64>) -> Vec<u64> {
    let Ok(range) = std::env::var("TAUTLINE_MIXED_SEEDS") else { return usual.chain(ONCE_FAILED).collect() };
    let (start, end) = range.split_once("..").expect("a range such as 0..1000");
    (start.parse().unwrap()..end.parse().unwrap()).collect()
}

fn modes(seed: u64) -> impl Iterator<Item = Mode> {
    (0..MODES_PER_MODEL).map(move |nth| {
        let random = &mut Rng::with_seed(seed * MODES_PER_MODEL + nth);
        let mut mode = if nth == 0 { Mode::plain(random) } else { Mode::random(random) };
        mode.presolve =
            [Presolve::Always, Presolve::Off, Presolve::Always, Presolve::Auto, Presolve::Off][nth as usize];
        mode
    })
}

#[test]
fn enumeration_finds_each_solution_once() {
    for seed in seeds(0..250) {
        let sample = Sample::new(seed);
        let expected: BTreeSet<Vec<i64>> = sample.solutions.iter().cloned().collect();
        for mode in modes(seed) {
            let (model, context) = (mode.apply(&sample.draw), sample.context(seed, &mode));
            let mut solutions = model.solutions(mode.settings()).expect(&context);
            let mut found = BTreeSet::new();
            for values in solutions.by_ref().map(|solution| solution.values(&sample.draw.vars)) {
                assert!(expected.contains(&values), "{values:?} is no solution: {context}");
                assert!(found.insert(values), "a solution comes twice: {context}");
            }
            solutions.stopped_by().expect(&context);
            assert!(solutions.is_complete() || mode.exploration != Exploration::Complete, "unfinished: {context}");
            if solutions.is_complete() {
                assert_eq!(expected.difference(&found).next(), None, "a solution is lost: {context}");
            }
        }
    }
}

#[test]
fn optimisation_finds_the_optimum_and_true_bounds() {
    for seed in seeds(250..500) {
        let mut sample = Sample::new(seed);
        let (objective, maximize): (Term, bool) = (sample.draw.objective(), sample.draw.rng.bool());
        let sign = if maximize { -1 } else { 1 };
        let best =
            sample.solutions.iter().filter_map(|values| objective.value(values)).min_by_key(|value| sign * value);
        if maximize {
            sample.draw.model.maximize(&objective.expr);
        } else {
            sample.draw.model.minimize(&objective.expr);
        }
        for mode in modes(seed) {
            let context = sample.context(seed, (&mode, maximize, &objective.text));
            let mut reported = Vec::new();
            let settings = mode.settings().on_solution(|solution| reported.push(solution.clone()));
            let outcome = mode.apply(&sample.draw).solve(settings).expect(&context);
            for solution in &reported {
                let values = solution.values(&sample.draw.vars);
                assert!(sample.solutions.contains(&values), "{values:?} was reported: {context}");
                assert_eq!(solution.objective(), objective.value(&values), "{context}");
            }
            let objectives: Vec<i64> = reported.iter().map(|solution| sign * solution.objective().unwrap()).collect();
            assert!(objectives.is_sorted_by(|earlier, later| earlier > later), "{objectives:?}: {context}");
            assert_eq!(reported.last().and_then(Solution::objective), outcome.objective(), "{context}");
            if let Some(values) = outcome.solution().map(|solution| solution.values(&sample.draw.vars)) {
                assert!(sample.solutions.contains(&values), "{values:?} is no solution: {context}");
                assert_eq!(outcome.objective(), objective.value(&values), "{context}");
            }
            for bound in outcome.history().iter().map(|progress| progress.bound).chain([outcome.bound()]).flatten() {
                assert!(best.is_none_or(|best| sign * bound <= sign * best), "the bound {bound} is false: {context}");
            }
            match outcome.status() {
                Status::Optimal | Status::Infeasible => assert_eq!(outcome.objective(), best, "{context}"),
                Status::Feasible | Status::Unknown => assert!(!mode.proves(), "unfinished: {context}"),
            }
        }
    }
}

#[test]
fn assumptions_and_named_constraints_give_a_solution_or_a_minimal_core() {
    for seed in seeds(500..750) {
        let mut sample = Sample::new(seed);
        let mut extras: Vec<Rule> = Vec::new();
        let mut assumed: Vec<Lit> = Vec::new();
        for _ in 0..sample.draw.rng.usize(0..=4) {
            let (lit, rule) = sample.draw.literal();
            assumed.push(lit);
            extras.push(rule);
        }
        for _ in 0..sample.draw.rng.usize(0..=3) {
            let rule = sample.draw.rule(1);
            sample.draw.model.add_named(extras.len().to_string(), &rule.constraint);
            extras.push(rule);
        }
        let keeps = |values: &[i64], chosen: &[usize]| chosen.iter().all(|&extra| extras[extra].holds(values));
        let feasible = |chosen: &[usize]| sample.solutions.iter().any(|values| keeps(values, chosen));
        let all: Vec<usize> = (0..extras.len()).collect();
        for mode in modes(seed) {
            let context = sample.context(seed, (&mode, extras.iter().map(|rule| &rule.text).collect::<Vec<_>>()));
            let outcome = mode.apply(&sample.draw).solve_assuming(&assumed, mode.settings()).expect(&context);
            if let Some(values) = outcome.solution().map(|solution| solution.values(&sample.draw.vars)) {
                assert!(sample.solutions.contains(&values) && keeps(&values, &all), "{values:?} is wrong: {context}");
            } else if outcome.status() == Status::Infeasible {
                let core = outcome.core().expect(&context);
                let lits = core.assumptions().iter().map(|lit| assumed.iter().position(|other| other == lit).unwrap());
                let blamed: Vec<usize> = lits.chain(core.names().iter().map(|name| name.parse().unwrap())).collect();
                assert!(!feasible(&blamed), "{core:?} has a solution: {context}");
                assert!(core.is_minimal() || !mode.proves(), "{core:?} is unfinished: {context}");
                for dropped in (0..blamed.len()).filter(|_| core.is_minimal()) {
                    let rest = [&blamed[..dropped], &blamed[dropped + 1..]].concat();
                    assert!(feasible(&rest), "{core:?} is not minimal: {context}");
                }
            } else {
                assert!(!mode.proves(), "unfinished: {context}");
            }
        }
    }
}
