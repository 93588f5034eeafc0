//! A Lagrangian relaxation of your own: which power plants to run, so that the demand of each hour is met.
//!
//! With a price on each hour's demand, each plant decides alone whether it pays to run. The engine finds the prices, prices
//! the model's other constraints too, and branches on what is left.

use std::sync::Arc;

use tautline::prelude::*;
use tautline::{Charge, Conflict, Decomposition, TreeNode};

const PLANTS: usize = 40;
const HOURS: usize = 6;
/// Prices are rounded to this part of a unit of cost.
const UNIT: i64 = 1 << 20;

struct Plant {
    runs: IntVar,
    cost: i64,
    output: [i64; HOURS],
}

struct Plants {
    plants: Arc<[Plant]>,
    demand: i64,
    choices: Vec<i64>,
}

impl Decomposition for Plants {
    fn unit(&self) -> i64 {
        UNIT
    }

    fn first_multipliers(&mut self) -> Vec<f64> {
        vec![0.0; HOURS]
    }

    fn evaluate(&mut self, node: &mut TreeNode, multipliers: &[f64], charges: &[Charge]) -> Result<i128, Conflict> {
        let prices: Vec<i128> = multipliers.iter().map(|price| (price * UNIT as f64) as i128).collect();
        let mut bound = prices.iter().sum::<i128>() * i128::from(self.demand);
        for ((plant, charge), choice) in self.plants.iter().zip(charges).zip(&mut self.choices) {
            let earned: i128 = prices.iter().zip(plant.output).map(|(price, output)| price * i128::from(output)).sum();
            let loss = i128::from(plant.cost * UNIT) + charge.at(1) - earned;
            *choice = if loss < 0 { node.ub(plant.runs) } else { node.lb(plant.runs) };
            bound += loss * i128::from(*choice);
        }
        node.spend((PLANTS * HOURS) as u64 / 4)?;
        Ok(bound)
    }

    fn choice(&self, plant: usize) -> i64 {
        self.choices[plant]
    }

    fn subgradient(&self, excesses: &mut [f64]) {
        for (hour, lack) in excesses.iter_mut().enumerate() {
            let output = self.plants.iter().zip(&self.choices).map(|(plant, runs)| plant.output[hour] * runs);
            *lack = (self.demand - output.sum::<i64>()) as f64;
        }
    }
}

fn main() -> Result<(), tautline::Error> {
    let (mut model, mut rng, demand) = (Model::new(), fastrand::Rng::with_seed(1), 600);
    let runs = model.int_vars(PLANTS, 0..=1);
    let plant =
        |&runs: &IntVar| Plant { runs, cost: rng.i64(50..=150), output: [(); HOURS].map(|()| rng.i64(10..=90)) };
    let plants: Arc<[Plant]> = runs.iter().map(plant).collect();
    for hour in 0..HOURS {
        model.add(sum(plants.iter().map(|plant| plant.output[hour] * plant.runs)).ge(demand));
    }
    // The decomposition knows nothing of these two.
    model.add(sum(&runs[..10]).le(2));
    model.add(runs[11].le(runs[12]));
    let cost = model.var_of(sum(plants.iter().map(|plant| plant.cost * plant.runs)));
    model.minimize(cost);

    let links = runs.clone();
    model.strategy_mut().relaxation(1.0, move |team| {
        team.lagrangian(cost, &links, Plants { plants: Arc::clone(&plants), demand, choices: vec![0; PLANTS] })
    });
    let outcome = model.solve(Limits::seconds(10))?;
    if let Some(solution) = outcome.solution() {
        let running: Vec<usize> = (0..PLANTS).filter(|&plant| solution[runs[plant]] == 1).collect();
        println!("{:?}: cost {} with the plants {running:?}", outcome.status(), solution[cost]);
    }
    Ok(())
}
