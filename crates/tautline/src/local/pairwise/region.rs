//! Chooses a part of the network to melt and cool again.

use fastrand::Rng;

use super::network::CostNetwork;
use super::state::State;

const SMALLEST: f64 = 6.0;
const LARGEST: f64 = 80.0;
/// How many units are drawn in search of one that pays something.
const TRIES_FOR_CENTRE: usize = 5;

/// A tightly connected set of `movable` units, of a random size, around one that pays something.
pub(super) fn region(network: &CostNetwork, state: &mut State, movable: &[u32], random: &mut Rng) -> Vec<u32> {
    let size = (SMALLEST * (LARGEST / SMALLEST).powf(random.f64())) as usize;
    let pays = |&unit: &usize| state.price(unit, state.positions[unit] as usize) > 0;
    let drawn = [(); TRIES_FOR_CENTRE].map(|()| movable[random.usize(..movable.len())] as usize);
    let mut frontier = vec![drawn.into_iter().find(pays).unwrap_or(drawn[0])];
    // How strongly the region draws each unit that can still join it.
    let mut pulls = vec![None; network.units.len()];
    movable.iter().for_each(|&unit| pulls[unit as usize] = Some(0));
    let mut region = Vec::new();
    while region.len() < size
        && let Some(strongest) = (0..frontier.len()).max_by_key(|&index| pulls[frontier[index]])
    {
        let unit = frontier.swap_remove(strongest);
        pulls[unit] = None;
        region.push(unit as u32);
        for (next, ..) in network.neighbours(unit) {
            if let Some(pull) = &mut pulls[next] {
                if *pull == 0 {
                    frontier.push(next);
                }
                *pull += random.u32(1..256);
            }
            state.work += 4;
        }
        state.work += frontier.len() as u64;
    }
    region
}
