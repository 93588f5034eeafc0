//! Tautline's side of `benches/modelling/compare.py`: solves the instance on standard input, and prints the solution as JSON.

use std::time::Instant;

use serde_json::{Value, from_value, json};
use tautline::prelude::*;
use tautline::{Fleet, Solver};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn solve(model: &Model, data: &Value) -> Result<Solution> {
    let mut settings = Settings::new().limits(Limits::seconds(from_value::<u32>(data["seconds"].clone())?));
    if data["verbose"] == true {
        settings = settings.log_to(std::io::stderr());
    }
    let outcome =
        model.solve(settings.threads(from_value(data["threads"].clone())?).seed(from_value(data["seed"].clone())?))?;
    Ok(outcome.solution().ok_or("no solution")?.clone())
}

fn job_shop(data: &Value) -> Result<Value> {
    let jobs: Vec<Vec<Vec<(usize, i64)>>> = from_value(data["jobs"].clone())?;
    let (setups, horizon): (Vec<Vec<Vec<i64>>>, i64) =
        (from_value(data["setups"].clone())?, from_value(data["horizon"].clone())?);
    let (mut model, mut machines, mut steps, mut ends) =
        (Model::new(), vec![Vec::new(); setups.len()], Vec::new(), Vec::new());
    for (job, own) in jobs.iter().enumerate() {
        let mut last: Option<Interval> = None;
        for options in own {
            let (task, placed) = model.alternatives(0..=horizon, options.iter().map(|option| option.1));
            options.iter().zip(&placed).for_each(|(option, &interval)| machines[option.0].push((job, interval)));
            last.replace(task).into_iter().for_each(|last| model.add(last.before(task)));
            steps.push(placed);
        }
        ends.extend(last.map(Interval::end));
    }
    for (tasks, setup) in machines.iter().zip(&setups) {
        model.add(no_overlap_with_setups(tasks.iter().map(|task| task.1), |a, b| setup[tasks[a].0][tasks[b].0]));
    }
    model.minimize(max(ends));
    let plan = solve(&model, data)?;
    Ok(steps
        .iter()
        .map(|placed| json!([placed.iter().position(|own| plan[own.present()]), plan[placed[0].start()]]))
        .collect())
}

fn roster(data: &Value) -> Result<Value> {
    let needs: Vec<[i64; 3]> = from_value(data["needs"].clone())?;
    let wishes: Vec<(usize, usize, usize, i64)> = from_value(data["wishes"].clone())?;
    let (mut model, most_days): (_, Vec<i64>) = (Model::new(), from_value(data["most_days"].clone())?);
    let works: Vec<Vec<_>> = most_days.iter().map(|_| needs.iter().map(|_| model.bool_vars(4)).collect()).collect();
    for (day, shift) in (0..needs.len()).flat_map(|day| (0..3).map(move |shift| (day, shift))) {
        model.add(sum(works.iter().map(|days| days[day][shift])).eq(needs[day][shift]));
    }
    for (days, &most) in works.iter().zip(&most_days) {
        days.iter().for_each(|shifts| model.add(exactly_one(shifts)));
        for (pair, shift) in days.windows(2).flat_map(|pair| [(pair, 1), (pair, 2)]) {
            model.add(at_most_one(pair[1][..shift].iter().chain([&pair[0][shift]])));
        }
        days.windows(6).for_each(|week| model.add(any_of(week.iter().map(|shifts| shifts[3]))));
        days.windows(3).for_each(|run| model.add(any_of([!run[0][3], run[1][3], !run[2][3]])));
        days.windows(4).for_each(|run| model.add(any_of(run.iter().map(|shifts| !shifts[2]))));
        model.add(sum(days.iter().map(|shifts| !shifts[3])).le(most));
    }
    for (nurse, day, shift, weight) in wishes {
        model.add_soft("a wish", weight, works[nurse][day][shift]);
    }
    let broken = model.take_soft_cost();
    model.minimize(broken);
    let burden = |days: &Vec<Vec<BoolVar>>| {
        sum(days.iter().enumerate().map(|(day, shifts)| shifts[2] + !shifts[3] * i64::from(day % 7 > 4)))
    };
    model.then_minimize(max(works.iter().map(burden)));
    let plan = solve(&model, data)?;
    Ok(works
        .iter()
        .map(|days| days.iter().map(|shifts| json!(shifts.iter().position(|&own| plan[own]))).collect::<Value>())
        .collect())
}

fn routing(data: &Value) -> Result<Value> {
    let (distance, windows): (Vec<Vec<i64>>, Vec<[i64; 2]>) =
        (from_value(data["distance"].clone())?, from_value(data["windows"].clone())?);
    let (demands, service): (Vec<i64>, Vec<i64>) =
        (from_value(data["demands"].clone())?, from_value(data["service"].clone())?);
    let fleet = Fleet::new(from_value(data["vehicles"].clone())?, demands.len())
        .capacity(from_value(data["capacity"].clone())?, &demands)
        .time_windows(&Vec::from_iter(windows.iter().map(|window| window[0]..=window[1])), |a, b| {
            service[a] + distance[a][b]
        });
    let mut model = Model::new();
    let routes = model.routes(&fleet);
    model.minimize(routes.cost(|a, b| distance[a][b]));
    Ok(json!(routes.stops(&solve(&model, data)?)))
}

fn packing(data: &Value) -> Result<Value> {
    let (sizes, width): (Vec<[i64; 2]>, i64) = (from_value(data["sizes"].clone())?, from_value(data["width"].clone())?);
    let (mut model, height) = (Model::new(), sizes.iter().map(|size| size[1]).sum());
    let (xs, ys): (Vec<_>, Vec<_>) =
        sizes.iter().map(|size| (model.interval(0..=width, size[0]), model.interval(0..=height, size[1]))).unzip();
    model.add(no_overlap_2d(&xs, &ys));
    model.minimize(max(ys.iter().map(|side| side.end())));
    let plan = solve(&model, data)?;
    Ok(xs.iter().zip(ys).map(|(x, y)| json!([plan[x.start()], plan[y.start()]])).collect())
}

/// Whether each click can be added to those that could, and the milliseconds that it takes to say so.
fn configurator(data: &Value) -> Result<Value> {
    let (sizes, rules): (Vec<i64>, Vec<[(usize, i64); 2]>) =
        (from_value(data["sizes"].clone())?, from_value(data["rules"].clone())?);
    let budgets: Vec<(Vec<usize>, i64)> = from_value(data["budgets"].clone())?;
    let clicks: Vec<(usize, i64)> = from_value(data["clicks"].clone())?;
    let mut solver = Solver::new(Model::new());
    let options: Vec<IntVar> = sizes.iter().map(|&size| solver.int_var(0..size)).collect();
    rules.iter().for_each(|&[(a, value), (b, least)]| solver.add(options[a].eq(value).implies(options[b].ge(least))));
    budgets.iter().for_each(|(parts, most)| solver.add(sum(parts.iter().map(|&part| options[part])).le(*most)));
    solver.solve(Limits::none())?;
    let (mut chosen, mut answers) = (Vec::new(), Vec::new());
    for (option, value) in clicks {
        chosen.push(options[option].eq(value));
        let started = Instant::now();
        let fits = solver.solve_assuming(&chosen, Limits::none())?.solution().is_some();
        answers.push(json!([fits, 1e3 * started.elapsed().as_secs_f64()]));
        chosen.pop_if(|_| !fits);
    }
    Ok(answers.into())
}

fn main() -> Result<()> {
    let data: Value = serde_json::from_reader(std::io::stdin().lock())?;
    let model = match data["kind"].as_str() {
        Some("job_shop") => job_shop,
        Some("roster") => roster,
        Some("routing") => routing,
        Some("packing") => packing,
        Some("configurator") => configurator,
        _ => return Err("the instance has no known kind".into()),
    };
    println!("{}", model(&data)?);
    Ok(())
}
