//! A flexible job shop with set-up times: each step runs on one of a few machines, which must be cleaned between jobs.
//!
//! `cargo run --release --example flexible_job_shop`

use tautline::prelude::*;

const MACHINES: usize = 3;
const HORIZON: i64 = 200;
/// For each job its steps, and for each step the machines that can do it with the time that they take.
const JOBS: [&[&[(usize, i64)]]; 4] = [
    &[&[(0, 6), (1, 8)], &[(1, 4), (2, 5)], &[(0, 7), (2, 3)]],
    &[&[(1, 5), (2, 7)], &[(0, 9)], &[(1, 4), (2, 6)]],
    &[&[(0, 4), (2, 4)], &[(0, 6), (1, 5), (2, 8)]],
    &[&[(2, 8)], &[(0, 3), (1, 6)], &[(0, 5), (1, 5)]],
];
/// The cleaning from one job to another.
const SETUP: [[i64; 4]; 4] = [[0, 2, 3, 2], [1, 0, 2, 3], [3, 2, 0, 1], [2, 3, 2, 0]];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let (mut candidates, mut jobs) = (vec![Vec::new(); MACHINES], Vec::new());
    for (job, steps) in JOBS.iter().enumerate() {
        let mut tasks: Vec<Interval> = Vec::new();
        for options in *steps {
            let (task, placed) = model.alternatives(0..=HORIZON, options.iter().map(|&(_, time)| time));
            options.iter().zip(placed).for_each(|(&(machine, _), interval)| candidates[machine].push((job, interval)));
            tasks.push(task);
        }
        tasks.windows(2).for_each(|pair| model.add(pair[0].before(pair[1])));

        let stay = model.int_var(0..=HORIZON);
        let whole = model.interval(0..=HORIZON, stay);
        model.add(span(whole, &tasks));
        jobs.push(whole);
    }
    for tasks in &candidates {
        model.add(no_overlap_with_setups(tasks.iter().map(|task| task.1), |a, b| SETUP[tasks[a].0][tasks[b].0]));
    }
    // The floor has room for three jobs at once.
    model.add(cumulative_over(&jobs, [1; JOBS.len()], 3));
    // Each job takes a pallet and gives it back. There are two, and two more come at time 5.
    let ends = jobs.iter().flat_map(|job| [(job.start().into(), -1), (job.end(), 1)]);
    let (times, changes): (Vec<Expr>, Vec<i64>) = ends.chain([(5.into(), 2)]).unzip();
    model.add(reservoir(times, changes, 2, 0..=4));
    model.minimize(max(jobs.iter().map(|job| job.end())));

    let outcome = model.solve(Limits::seconds(10))?;
    let plan = outcome.solution().ok_or("no schedule")?;
    println!("All is done at {} ({})", outcome.objective().ok_or("no objective")?, outcome.status());
    for (machine, mut tasks) in candidates.into_iter().enumerate() {
        tasks.retain(|task| plan[task.1.present()]);
        tasks.sort_by_key(|task| plan[task.1.start()]);
        let line: Vec<_> = tasks.iter().map(|(job, task)| format!("job {job} at {}", plan[task.start()])).collect();
        println!("  machine {machine}: {}", line.join(", "));
    }
    Ok(())
}
