//! A constraint of your own that describes itself, and so takes part in presolve and in the choice of subsolvers.

use tautline::prelude::*;
use tautline::{Assignment, Description, Error, Propagator};

/// The transmitters of one mast keep two channels apart. It has no filtering of its own.
#[derive(Clone)]
struct Mast {
    channels: Vec<IntVar>,
    describes_itself: bool,
}

impl Propagator for Mast {
    fn scope(&self) -> Vec<IntVar> {
        self.channels.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let mut channels: Vec<i64> = self.channels.iter().map(|&channel| values.value(channel)).collect();
        channels.sort_unstable();
        channels.windows(2).all(|pair| pair[1] - pair[0] >= 2)
    }

    fn describe(&self, description: &mut Description) {
        if self.describes_itself {
            description.spaced(&self.channels, 2);
            description.is_all();
        }
    }
}

fn main() -> Result<(), Error> {
    for describes_itself in [false, true] {
        let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(1));
        let channels = model.int_vars(120, 1..=60);
        for _ in 0..150 {
            let channels = random.choose_multiple(channels.iter().copied(), 4);
            model.add(Mast { channels, describes_itself });
        }
        model.minimize(max(&channels));

        // Once the engine knows that the model is made of distances, it adds its repair search.
        let outcome = model.solve(Limits::none().with_work(30_000_000))?;
        println!("described: {describes_itself}, highest channel: {:?}", outcome.objective());
    }
    Ok(())
}
