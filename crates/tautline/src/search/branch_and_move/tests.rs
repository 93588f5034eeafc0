use fastrand::Rng;

use crate::prelude::*;
use crate::{BranchAndMove, Domains, Moves, Node};

const SIDE: usize = 4;

/// An assignment in which some cells are forbidden by side constraints. The moves exchange two rows at random, or all
/// that they say is nonsense.
#[derive(Clone)]
struct Exchanges {
    cells: Vec<IntVar>,
    costs: Vec<i64>,
    is_honest: bool,
}

impl Exchanges {
    fn column(flow: &Flow, row: usize) -> usize {
        (0..SIDE).find(|column| flow.amounts()[row * SIDE + column] == 1).unwrap()
    }
}

impl Moves<Flow> for Exchanges {
    fn improve(&mut self, flow: &mut Flow, node: &mut Node) {
        let (a, b) = (node.random(SIDE as u64) as usize, node.random(SIDE as u64) as usize);
        let (x, y) = (Self::column(flow, a), Self::column(flow, b));
        let cycle = [
            Step::Along(a * SIDE + y),
            Step::Against(b * SIDE + y),
            Step::Along(b * SIDE + x),
            Step::Against(a * SIDE + x),
        ];
        let _refused = flow.push(&cycle, 1);
        assert!(self.cells.iter().zip(flow.amounts()).all(|(&var, &value)| node.contains(var, value)));
    }

    fn is_better(&self, flow: &Flow, best: Option<&Solution>) -> bool {
        !self.is_honest || best.is_none_or(|best| Some(flow.cost() as i64) < best.objective())
    }

    fn violations(&self, flow: &Flow, _: &Domains) -> Vec<(usize, f64)> {
        let cost = |row: usize| self.costs[row * SIDE + Self::column(flow, row)];
        (0..SIDE)
            .filter(|&row| cost(row) > 3)
            .map(|row| (row, if self.is_honest { cost(row) as f64 } else { f64::NAN }))
            .collect()
    }

    fn correction(&self, row: usize, flow: &Flow, _: &Domains) -> Option<Lit> {
        Some(if self.is_honest { self.cells[row * SIDE + Self::column(flow, row)].le(0) } else { Lit::TRUE })
    }
}

#[test]
fn the_search_is_complete_whatever_the_moves_say() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut ranges = Network::new();
        let nodes: Vec<usize> = (0..2 * SIDE).map(|node| ranges.node(if node < SIDE { 1 } else { -1 })).collect();
        for cell in 0..SIDE * SIDE {
            ranges.arc_with_cost(nodes[cell / SIDE], nodes[SIDE + cell % SIDE], 0..=1, rng.i64(0..10));
        }
        let mut model = Model::new();
        let network = ranges.map(|range| model.int_var(range.clone()));
        let cells = network.amounts().to_vec();
        model.add(flow(&network));
        for _ in 0..12 {
            model.add(any_of([cells[rng.usize(..cells.len())].le(0), cells[rng.usize(..cells.len())].le(0)]));
        }
        let cost =
            |solution: Solution| cells.iter().zip(ranges.costs()).map(|(&cell, cost)| solution[cell] * cost).sum();
        let all: Vec<i64> = model.solutions(Limits::none()).unwrap().map(cost).collect();

        let moves = Exchanges { cells: cells.clone(), costs: ranges.costs().to_vec(), is_honest: seed % 3 > 0 };
        let brancher = BranchAndMove::new(&cells, Flow::new(&ranges).unwrap(), moves);
        let brancher = if rng.bool() { brancher.nearest_first() } else { brancher };
        model.strategy_mut().branch(brancher).learning(seed % 2 == 0);
        assert_eq!(model.solutions(Limits::none()).unwrap().count(), all.len());
        model.minimize(weighted_sum(ranges.costs(), &cells));
        let outcome = model.solve(Limits::none()).unwrap();
        assert_eq!(outcome.objective(), all.iter().copied().min());
        assert_eq!(outcome.status(), if all.is_empty() { Status::Infeasible } else { Status::Optimal });
    }
}
