//! Branch and Move on a small problem: deal players into teams of equal size, none of them weaker than a given level.
//!
//! The main constraint, a flow, says that each player is in one team and that each team is full. Its support is always a
//! complete deal. The strength of each team is a further constraint, which exchanges of players try to meet.
//!
//! `cargo run -p tautline-examples --example branch_and_move`

use tautline::prelude::*;
use tautline::{BranchAndMove, Domains, Moves, Node};

const RATINGS: [i64; 20] = [97, 91, 88, 83, 74, 72, 69, 61, 58, 55, 47, 44, 41, 36, 29, 27, 22, 18, 13, 5];
const TEAMS: usize = 5;
const TEAM_SIZE: usize = RATINGS.len() / TEAMS;
/// The mean strength, so no team may be above it either.
const LEVEL: i64 = 206;

/// The arc, and the variable, that puts a player in a team.
fn arc(team: usize, player: usize) -> usize {
    team * RATINGS.len() + player
}

fn members(deal: &Flow, team: usize) -> impl Iterator<Item = usize> {
    (0..RATINGS.len()).filter(move |&player| deal.amounts()[arc(team, player)] == 1)
}

/// How far a team is above the level.
fn surplus(deal: &Flow, team: usize) -> i64 {
    members(deal, team).map(|player| RATINGS[player]).sum::<i64>() - LEVEL
}

#[derive(Clone)]
struct Exchanges {
    picks: Vec<IntVar>,
}

impl Exchanges {
    /// Lets a weak team trade a player with a team that can afford it. Says whether one could.
    fn exchange(deal: &mut Flow) -> bool {
        let seats: Vec<(usize, usize)> =
            (0..TEAMS).flat_map(|team| members(deal, team).map(move |player| (team, player))).collect();
        let surpluses: Vec<i64> = (0..TEAMS).map(|team| surplus(deal, team)).collect();
        seats.iter().filter(|&&(weak, _)| surpluses[weak] < 0).any(|&(weak, leaver)| {
            seats.iter().any(|&(strong, joiner)| {
                let cycle = [
                    Step::Along(arc(weak, joiner)),
                    Step::Against(arc(strong, joiner)),
                    Step::Along(arc(strong, leaver)),
                    Step::Against(arc(weak, leaver)),
                ];
                // The support refuses a cycle that the decisions so far rule out.
                (1..=surpluses[strong]).contains(&(RATINGS[joiner] - RATINGS[leaver])) && deal.push(&cycle, 1).is_ok()
            })
        })
    }
}

impl Moves<Flow> for Exchanges {
    fn improve(&mut self, deal: &mut Flow, _: &mut Node) {
        while Self::exchange(deal) {}
    }

    fn is_better(&self, deal: &Flow, _: Option<&Solution>) -> bool {
        (0..TEAMS).all(|team| surplus(deal, team) >= 0)
    }

    fn violations(&self, deal: &Flow, _: &Domains) -> Vec<(usize, f64)> {
        (0..TEAMS).map(|team| (team, -surplus(deal, team) as f64)).filter(|&(_, lack)| lack > 0.0).collect()
    }

    /// Gives the team the best player that it lacks and may have.
    fn correction(&self, team: usize, deal: &Flow, _: &Domains) -> Option<Lit> {
        let player = (0..RATINGS.len()).find(|&player| deal.room(Step::Along(arc(team, player))) > 0)?;
        Some(self.picks[arc(team, player)].ge(1))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut ranges = Network::new();
    let players = RATINGS.map(|_| ranges.node(-1));
    for _ in 0..TEAMS {
        let team = ranges.node(TEAM_SIZE as i64);
        for player in players {
            ranges.arc(team, player, 0..=1);
        }
    }

    let mut model = Model::new();
    let picks = ranges.map(|_| model.bool_var());
    let network = picks.map(|pick| pick.as_int());
    model.add(flow(&network));
    let teams = || picks.amounts().chunks(RATINGS.len());
    for team in teams() {
        model.add(choose(TEAM_SIZE, team).reaching(&RATINGS, LEVEL));
    }
    let plain = model.solve(Limits::seconds(10))?;

    let moves = Exchanges { picks: network.amounts().to_vec() };
    model.strategy_mut().branch(BranchAndMove::new(network.amounts(), Flow::new(&ranges)?, moves).nearest_first());
    let guided = model.solve(Limits::seconds(10))?;

    let deal = guided.solution().ok_or("no deal")?;
    for team in teams() {
        let ratings: Vec<i64> =
            team.iter().zip(RATINGS).filter(|&(&pick, _)| deal[pick]).map(|(_, rating)| rating).collect();
        println!("{ratings:?} = {}", ratings.iter().sum::<i64>());
    }
    println!("Nodes: {} with Branch and Move, {} without", guided.stats().nodes, plain.stats().nodes);
    Ok(())
}
