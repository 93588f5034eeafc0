//! Cut panels from the shortest length of a roll, and then share them among crates.
//!
//! `cargo run --release --example rectangle_packing`

use tautline::prelude::*;

const ROLL: i64 = 20;
const PANELS: [(i64, i64); 10] = [(8, 3), (5, 5), (7, 2), (4, 6), (9, 2), (3, 4), (6, 3), (11, 2), (5, 3), (2, 5)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let across = PANELS.map(|(width, _)| model.interval(0..=ROLL, width));
    let along = PANELS.map(|(_, length)| model.interval(0..=PANELS.iter().map(|panel| panel.1).sum(), length));
    model.add(no_overlap_2d(across, along));
    model.minimize(max(along.map(Interval::end)));

    let outcome = model.solve(Limits::seconds(10))?;
    let (plan, length) = outcome.solution().zip(outcome.objective()).ok_or("no layout")?;
    println!("A length of {length} ({})", outcome.status());
    let covers = |side: Interval, at: i64| (0..plan[side.length()]).contains(&(at - plan[side.start()]));
    for y in 0..length {
        let letter = |x| {
            ('A'..)
                .zip(across.iter().zip(along))
                .find(|&(_, (&a, b))| covers(a, x) && covers(b, y))
                .map_or('.', |own| own.0)
        };
        println!("  {}", (0..ROLL).map(letter).collect::<String>());
    }

    let mut model = Model::new();
    let (crates, loads) = (model.int_vars(PANELS.len(), 0..3), model.int_vars(3, 0..=70));
    model.add(bin_packing(&crates, &PANELS.map(|(width, length)| width * length), &loads));
    model.minimize(max(&loads));
    let outcome = model.solve(Limits::seconds(10))?;
    let plan = outcome.solution().ok_or("the crates are too small")?;
    println!("In crates {:?}, which hold {:?}", plan.values(&crates), plan.values(&loads));
    Ok(())
}
