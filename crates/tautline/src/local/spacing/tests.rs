use super::*;
use crate::prelude::*;

/// Rising rows at random distances, with perhaps a blocked value and a limit on the use of the lowest ones.
fn random_model(rng: &mut Rng) -> (Model, Vec<IntVar>) {
    let (mut model, mut rows) = (Model::new(), Vec::<Vec<IntVar>>::new());
    for cell in 0..rng.usize(2..9) {
        let (row, spacing) = (model.int_vars(rng.usize(1 + usize::from(cell == 0)..5), 1..=1000), rng.i64(2..12));
        row.windows(2).for_each(|pair| model.add((pair[0] + spacing).le(pair[1])));
        rows.iter().for_each(|other| model.add(separated(other, &row, rng.i64(-5..10).max(0))));
        rows.push(row);
    }
    let all = rows.concat();
    if rng.bool() {
        all.iter().for_each(|var| model.add(var.ne(9)));
        model.add(sum(all.iter().map(|var| Expr::from(var.le(6)))).le(2));
    }
    (model, all)
}

fn is_solution(model: &Model, vars: &[IntVar], values: impl Iterator<Item = i64>) -> bool {
    let mut state = model.propagation(Limits::none()).unwrap();
    vars.iter().zip(values).all(|(var, value)| state.decide(var.eq(value)).unwrap())
}

#[test]
fn each_method_gives_only_plans_that_keep_the_whole_model() {
    let mut plans = [0; 3];
    for seed in 0..60 {
        let (rng, clock) = (&mut Rng::with_seed(seed), &mut Clock::default());
        let (model, all) = random_model(rng);
        let cells = Arc::new(Cells::read(&model.flat, model.domains().clone(), &all, clock).unwrap());
        for (method, count) in plans.iter_mut().enumerate() {
            let mut search = SpanSearch::new(Arc::clone(&cells), seed, clock);
            search.first_fit.step(&cells, usize::MAX, rng, &mut 0, &mut || false);
            let start = search.first_fit.plan();
            (search.ejection, search.clashes) = (Ejection::new(&cells, start), Clashes::new(&cells, start));
            for _ in 0..1000 {
                let is_better = match METHODS[method] {
                    Method::FirstFit => search.fit_once(&mut || false).unwrap(),
                    Method::Ejection => search.record.step(&mut search.ejection, rng).is_some_and(|step| step.0),
                    Method::Clashes => search.record.step(&mut search.clashes, rng).is_some_and(|step| step.0),
                };
                assert!(!is_better || is_solution(&model, cells.vars(), search.best()), "seed {seed}, method {method}");
                *count += usize::from(is_better);
            }
        }
    }
    assert!(plans.iter().all(|&count| count > 100), "{plans:?}");
}
