//! Routes on a literal for each road, as in models written for arcs.
//!
//! `cargo run --release --example delivery_arcs`

use tautline::prelude::*;

/// Roads with their lengths. Each can be driven both ways, and node 0 is the depot.
const ROADS: [(usize, usize, i64); 8] =
    [(0, 1, 4), (0, 2, 3), (0, 3, 5), (0, 4, 2), (1, 2, 2), (2, 3, 12), (3, 4, 3), (1, 4, 9)];

fn main() -> Result<(), tautline::Error> {
    let mut roads = Model::new();
    let both_ways = ROADS.into_iter().flat_map(|(a, b, length)| [(a, b, length), (b, a, length)]);
    let (arcs, lengths): (Vec<_>, Vec<_>) =
        both_ways.map(|(from, to, length)| ((from, to, roads.bool_var()), length)).unzip();
    roads.minimize(weighted_sum(&lengths, arcs.iter().map(|arc| arc.2)));
    for (name, routes) in [("One van", circuit_of_arcs(arcs.clone())), ("Two vans", routes_of_arcs(arcs.clone(), 2))] {
        let mut model = roads.clone();
        model.add(routes);
        if let Some(plan) = model.solve(Limits::seconds(10))?.solution() {
            println!("{name}: {:?}", Vec::from_iter(arcs.iter().filter(|arc| plan[arc.2]).map(|arc| (arc.0, arc.1))));
        }
    }
    Ok(())
}
