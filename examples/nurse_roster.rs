//! A roster with two objectives: first as few wishes broken as can be, and then the fairest share of nights.
//!
//! `cargo run --release --example nurse_roster`

use tautline::prelude::*;

const NURSES: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];
const DAYS: usize = 14;
/// Early, late and night, each with the nurses that it needs.
const SHIFTS: [(char, i64); 3] = [('E', 2), ('L', 2), ('N', 1)];
const NIGHT: usize = 2;
/// A nurse, a day that is wished free, and how much that matters.
const WISHES: [(usize, usize, i64); 8] =
    [(0, 5, 3), (1, 5, 2), (2, 5, 1), (3, 5, 2), (0, 6, 3), (4, 12, 1), (5, 13, 2), (6, 0, 1)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let works: Vec<Vec<_>> =
        NURSES.iter().map(|_| (0..DAYS).map(|_| model.bool_vars(SHIFTS.len())).collect()).collect();
    for day in 0..DAYS {
        for (shift, (_, needed)) in SHIFTS.into_iter().enumerate() {
            model.add(sum(works.iter().map(|days| days[day][shift])).eq(needed));
        }
    }
    for days in &works {
        days.iter().for_each(|shifts| model.add(at_most_one(shifts)));
        // No shift is earlier than that of the day before, and no more than five days are worked in a row.
        for pair in days.windows(2) {
            (1..SHIFTS.len())
                .for_each(|shift| model.add(at_most_one(pair[1][..shift].iter().chain([&pair[0][shift]]))));
        }
        days.windows(6).for_each(|week| model.add(sum(week.iter().flatten()).le(5)));
        model.add(sum(days.iter().flatten()).le(9));
    }
    for (nurse, day, weight) in WISHES {
        model.add_soft(format!("{} is off on day {day}", NURSES[nurse]), weight, !any_of(&works[nurse][day]));
    }
    let broken = model.take_soft_cost();
    let most_nights = max(works.iter().map(|days| sum(days.iter().map(|shifts| shifts[NIGHT]))));
    model.minimize(broken);
    model.then_minimize(&most_nights);

    let outcome = model.solve(Limits::seconds(10))?;
    let plan = outcome.solution().ok_or("no roster")?;
    for (name, days) in NURSES.iter().zip(&works) {
        let letter =
            |shifts: &Vec<BoolVar>| shifts.iter().position(|&own| plan[own]).map_or('.', |shift| SHIFTS[shift].0);
        println!("{name}  {}", days.iter().map(letter).collect::<String>());
    }
    println!("Not granted: {:?}", model.broken(plan));
    println!("Nobody has more than {} nights ({})", plan.evaluate(most_nights).ok_or("undefined")?, outcome.status());
    Ok(())
}
