//! A configurator: after each click, show what can still be chosen, and say why the rest cannot.
//!
//! `cargo run --release --example configurator`

use tautline::Solver;
use tautline::prelude::*;

const FRAMES: [&str; 3] = ["city", "touring", "racing"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut bike = Solver::new(Model::new());
    let (frame, gears) = (bike.int_var(0..3), bike.int_var_from([3, 8, 14, 22]));
    let [motor, rack, hub_gears, derailleur] = [(); 4].map(|()| bike.bool_var());
    for (var, name) in [(frame, "frame"), (gears, "gears"), (motor.into(), "motor"), (rack.into(), "rack")] {
        bike.name(var, name);
    }
    let price = element([400, 650, 1100], frame) + 20 * gears + 900 * motor + 40 * rack + 150 * hub_gears;
    bike.add(exactly_one([hub_gears, derailleur]));
    bike.add_named("a hub has at most 14 gears", gears.le(14).only_if(hub_gears));
    bike.add_named("a motor needs hub gears", motor.implies(hub_gears));
    bike.add_named("racing frames have 22 gears", gears.eq(22).only_if(frame.eq(2)));
    bike.add_named("a battery sits on the rack", motor.implies(rack));

    let mut clicks = Vec::new();
    for click in [motor.lit(), gears.ge(8)] {
        clicks.push(click);
        let values = bike.possible_values([frame, gears], &clicks, Limits::seconds(1))?;
        let frames: Vec<_> = values[0].iter().map(|&frame| FRAMES[frame as usize]).collect();
        println!("After {click}: frames {frames:?}, gears {:?}", values[1]);
    }
    if let Some(core) = bike.why_not(frame.eq(2), &clicks, Limits::seconds(1))? {
        println!("No racing frame, because of {:?} and {:?}", core.assumptions(), core.names());
    }
    if let Some(correction) = bike.fewest_to_drop([motor.lit(), frame.eq(2)], Limits::seconds(1))? {
        println!("It could have a motor without the rule {:?}", correction.names());
    }

    // A scope holds what is asked for only once.
    bike.push();
    clicks.iter().for_each(|&click| bike.add(click));
    bike.minimize(&price);
    for offer in bike.best_solutions(3, [frame, gears], Limits::seconds(1))?.solutions() {
        println!(
            "Offer: {} with {} gears for {}",
            FRAMES[offer[frame] as usize],
            offer[gears],
            offer.evaluate(&price).ok_or("no price")?
        );
    }
    bike.pop();
    println!(
        "With no clicks again: {:?} gears",
        bike.possible_values([gears], Vec::<Lit>::new(), Limits::seconds(1))?[0]
    );
    Ok(())
}
