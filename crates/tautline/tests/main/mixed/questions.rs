//! The other questions that can be put to a random model, against brute force.

use std::collections::BTreeSet;

use tautline::Solver;
use tautline::prelude::*;

use super::draw::Rule;
use super::{Sample, seeds};

#[test]
fn a_solver_follows_its_model_through_scopes() {
    for seed in seeds(1100..1300) {
        let mut sample = Sample::new(seed);
        // Drawing can add variables, so it comes first.
        let steps: Vec<(Rule, [(Lit, Rule); 2])> =
            (0..8).map(|_| (sample.draw.rule(1), [(); 2].map(|()| sample.draw.literal()))).collect();
        let (vars, mut context) = (sample.draw.vars.clone(), sample.context(seed, ()));
        let (mut solver, mut scopes) = (Solver::new(sample.draw.model.clone()), vec![sample.solutions.clone()]);
        for (rule, [(lit, assumed), (wanted, wish)]) in steps {
            let (step, mut now) = (sample.draw.rng.u8(..5), scopes.pop().unwrap());
            if step == 0 && solver.pop() {
                now = scopes.pop().unwrap();
            } else if step > 1 || now.iter().any(|values| rule.holds(values)) {
                if step > 1 {
                    solver.push();
                    scopes.push(now.clone());
                }
                if step % 2 == 1 {
                    solver.add_named("rule", &rule.constraint)
                } else {
                    solver.add(&rule.constraint)
                }
                now.retain(|values| rule.holds(values));
            }
            context += &format!("\nstep {step}: {}, assuming {lit}, wanting {wanted}", rule.text);
            let fitting: Vec<&Vec<i64>> = now.iter().filter(|values| assumed.holds(values)).collect();
            let found = solver
                .solve_assuming([lit], Limits::none())
                .expect(&context)
                .solution()
                .map(|solution| solution.values(&vars));
            assert!(found.map_or(fitting.is_empty(), |values| fitting.contains(&&values)), "{context}");
            let column = |var: usize| Vec::from_iter(fitting.iter().map(|values| values[var]).collect::<BTreeSet<_>>());
            assert_eq!(
                solver.possible_values(&vars, [lit], Limits::none()).expect(&context),
                (0..vars.len()).map(column).collect::<Vec<_>>(),
                "{context}"
            );
            let core = solver.why_not(wanted, [lit], Limits::none()).expect(&context);
            assert_eq!(core.is_none(), fitting.iter().any(|values| wish.holds(values)), "{context}");
            if core.is_some_and(|core| core.assumptions().is_empty()) {
                assert!(!now.iter().any(|values| wish.holds(values)), "{context}");
            }
            solver.push();
            solver.maximize(sum(&vars));
            let best = solver.solve_assuming([lit], Limits::none()).expect(&context).objective();
            assert_eq!(best, fitting.iter().map(|values| values.iter().sum()).max(), "{context}");
            solver.pop();
            scopes.push(now);
        }
    }
}

#[test]
fn objectives_in_turn_and_the_best_solutions_are_those_of_sorting() {
    for seed in seeds(1300..1420) {
        let mut sample = Sample::new(seed);
        let (first, second, soft) = (sample.draw.objective(), sample.draw.objective(), sample.draw.rule(1));
        let (context, model, vars) =
            (sample.context(seed, [&first.text, &second.text, &soft.text]), &mut sample.draw.model, &sample.draw.vars);
        model.minimize(&first.expr);
        model.then_maximize(&second.expr);
        model.add_soft("soft", 3, &soft.constraint);
        let rank =
            |values: &[i64]| Some((first.value(values)? + 3 * i64::from(!soft.holds(values)), -second.value(values)?));
        let mut ranks: Vec<_> = sample.solutions.iter().filter_map(|values| rank(values)).collect();
        ranks.sort_unstable();
        ranks.truncate(3);
        let ranking = model.best_solutions(3, vars, Limits::none()).expect(&context);
        assert!(ranking.is_proved(), "{context}");
        assert_eq!(
            ranking.solutions().iter().filter_map(|solution| rank(&solution.values(vars))).collect::<Vec<_>>(),
            ranks,
            "{context}"
        );
        for solution in ranking.solutions() {
            assert_eq!(model.broken(solution).is_empty(), soft.holds(&solution.values(vars)), "{context}");
        }
    }
}

#[test]
fn a_solution_evaluates_what_is_not_in_its_model() {
    for seed in seeds(1420..1600) {
        let mut sample = Sample::new(seed);
        let drawn: Vec<_> = (0..10).map(|_| (sample.draw.function(), sample.draw.rule(2))).collect();
        let outcome = sample.draw.model.solve(Limits::none()).unwrap();
        for (solution, (term, rule)) in
            outcome.solution().into_iter().flat_map(|solution| drawn.iter().map(move |own| (solution, own)))
        {
            let values = solution.values(&sample.draw.vars);
            assert_eq!(solution.evaluate(&term.expr), term.value(&values), "seed {seed}: {} at {values:?}", term.text);
            assert_eq!(
                solution.satisfies(&rule.constraint),
                Some(rule.holds(&values)),
                "seed {seed}: {} at {values:?}",
                rule.text
            );
        }
    }
}
