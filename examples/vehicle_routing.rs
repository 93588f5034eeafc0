//! Vans deliver from a depot within time windows. A stop may be left to a courier, at a price.
//!
//! `cargo run --release --example vehicle_routing`

use tautline::Fleet;
use tautline::prelude::*;

const STOPS: usize = 25;
const SERVICE: i64 = 10;
const COURIER: i64 = 70;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut places, mut parcels, mut windows) = (vec![(50.0, 50.0)], vec![0], vec![0..=480]);
    for _ in 1..STOPS {
        let opens = rng.i64(0..=300);
        places.push((100.0 * rng.f64(), 100.0 * rng.f64()));
        parcels.push(rng.i64(1..=9));
        windows.push(opens..=opens + 90);
    }
    let minutes = |a: usize, b: usize| f64::hypot(places[a].0 - places[b].0, places[a].1 - places[b].1).round() as i64;

    let fleet = Fleet::new(4, STOPS)
        .capacity(40, &parcels)
        .time_windows(&windows, |from, to| minutes(from, to) + if from == 0 { 0 } else { SERVICE })
        .optional(1..STOPS);
    let mut model = Model::new();
    let routes = model.routes(&fleet);
    // The routes are variables like any other: stop 1 is served after stop 2, and both by us.
    model.add(routes.visits(1) & routes.visits(2) & routes.times()[2].lt(routes.times()[1]));
    model.minimize(routes.cost(minutes) + COURIER * sum((1..STOPS).map(|stop| !routes.visits(stop))));

    let outcome = model.solve(Limits::seconds(2))?;
    let plan = outcome.solution().ok_or("no routes")?;
    println!("Cost {} ({})", outcome.objective().ok_or("no objective")?, outcome.status());
    for stops in routes.stops(plan) {
        let visits: Vec<_> = stops.iter().map(|&stop| format!("{stop} at {}", plan[routes.times()[stop]])).collect();
        println!("  a van: {}", visits.join(", "));
    }
    println!(
        "  the courier: {:?}",
        Vec::from_iter((1..STOPS).filter(|&stop| plan.satisfies(routes.visits(stop)) == Some(false)))
    );
    Ok(())
}
