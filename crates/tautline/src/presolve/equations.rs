//! Small systems of equations on wide domains, solved in integers by way of the Hermite normal form.
//!
//! Bounds alone close in on such a solution a step at a time, and never see that a remainder rules it out.

use num_integer::gcd;

use super::posted::{Posted, Row};
use super::state::{Abort, State, Step};
use crate::domain::{IntVar, Sum};
use crate::graph::{Adjacency, DisjointSets};

const MOST_VARIABLES: usize = 16;
/// The search soon settles an equation of three or more terms whose variables have fewer values than this.
const WIDE: u64 = 1000;

/// All integer solutions: `origin` plus any whole multiples of the `directions`.
struct Lattice {
    origin: Vec<i128>,
    directions: Vec<Vec<i128>>,
}

pub(super) fn solve(state: &mut State) -> Step {
    let is_wanted = |row: &Row| {
        let terms = &row.sum.terms;
        let wide = terms.iter().filter(|&&term| state.domains.size(term) >= WIDE).count();
        let is_coprime_pair = terms.len() == 2 && terms.iter().all(|term| term.scale > 1);
        row.is_equation() && (2..=MOST_VARIABLES).contains(&terms.len()) && (wide >= 2 || is_coprime_pair)
    };
    let rows: Vec<Sum> = (0..state.constraints.len())
        .filter_map(|at| state.row(at))
        .filter(|row| is_wanted(row))
        .map(|row| row.sum.clone())
        .collect();
    if rows.is_empty() {
        return Ok(());
    }
    let mut sets = DisjointSets::new(state.var_count());
    rows.iter().for_each(|sum| sum.terms.iter().for_each(|term| sets.unite(term.index(), sum.terms[0].index())));
    let named: Vec<_> = rows.iter().map(|sum| (sets.find(sum.terms[0].index()), sum)).collect();
    let systems = Adjacency::new(state.var_count(), named.iter().copied());
    for system in (0..systems.len()).map(|name| systems.at(name)).filter(|system| !system.is_empty()) {
        if !solve_system(state, system)? {
            // Alone, an equation with two weights of ±1 says nothing about any remainder.
            let mut telling = system.iter().filter(|sum| sum.terms.iter().filter(|term| term.scale == 1).count() < 2);
            telling.try_for_each(|&sum| solve_system(state, &[sum]).map(drop))?;
        }
    }
    Ok(())
}

/// Says whether the system was small enough.
fn solve_system(state: &mut State, system: &[&Sum]) -> Step<bool> {
    let mut vars: Vec<usize> = system.iter().flat_map(|sum| &sum.terms).map(|term| term.index()).collect();
    if system.len() > MOST_VARIABLES.pow(2) {
        return Ok(false);
    }
    vars.sort_unstable();
    vars.dedup();
    let is_alias = |sum: &&Sum| sum.terms.len() == 2 && sum.terms.iter().any(|term| term.scale == 1);
    if vars.len() > MOST_VARIABLES || system.iter().all(is_alias) {
        return Ok(vars.len() <= MOST_VARIABLES);
    }
    state.spend((10 * system.len() * vars.len().pow(2)) as u64)?;
    let mut lattice = Lattice::whole(vars.len());
    for sum in system {
        let weight = |&var: &usize| {
            sum.terms.iter().find(|term| term.index() == var).map_or(0, |term| term.coefficient().into())
        };
        match lattice.intersect(&vars.iter().map(weight).collect::<Vec<_>>(), sum.constant) {
            Some(true) => {}
            Some(false) => return Err(Abort::Infeasible),
            None => return Ok(true),
        }
    }
    let before = state.progress();
    let lines = vars.iter().enumerate().map(|(place, &var)| {
        let step = lattice.directions.iter().fold(0, |step, direction| gcd(direction[place], step));
        (state.domains.var(var), lattice.origin[place], step)
    });
    let mut lines: Vec<_> = lines.collect();
    for &(var, value, _) in lines.iter().filter(|line| line.2 == 0) {
        state.post(var.eq(i64::try_from(value).map_err(|_| Abort::Infeasible)?))?;
    }
    if let [direction] = &lattice.directions[..] {
        lines.iter_mut().zip(direction).for_each(|(line, &step)| line.2 = step);
        lines.retain(|line| line.2 != 0);
        parametrize(state, &lines)?;
    } else {
        lines.iter().filter(|line| line.2 > 1).try_for_each(|&line| parametrize(state, &[line]))?;
    }
    state.reductions.solved_equations += u64::from(state.progress() > before);
    Ok(true)
}

/// States that each variable is its origin plus its step times one new variable.
fn parametrize(state: &mut State, lines: &[(IntVar, i128, i128)]) -> Step {
    const MOST: u128 = 1 << 100;
    if lines
        .iter()
        .any(|&(_, origin, step)| origin.unsigned_abs() > MOST || i64::try_from(step.unsigned_abs()).is_err())
    {
        return Ok(());
    }
    let (mut low, mut high) = (i128::MIN, i128::MAX);
    for &(var, origin, step) in lines {
        let (var, origin) = if step > 0 { (var, origin) } else { (-var, -origin) };
        low = low.max(-(origin - i128::from(state.domains.lb(var))).div_euclid(step.abs()));
        high = high.min((i128::from(state.domains.ub(var)) - origin).div_euclid(step.abs()));
    }
    if low > high {
        return Err(Abort::Infeasible);
    }
    // Counting from the least value keeps small domains from 0, and from the middle keeps the widest in range.
    let zero = if high - low < 1 << 40 { low } else { low.midpoint(high + 1) };
    let count = state.extend(|flat| flat.int_var(low - zero, high - zero, true))?;
    for &(var, origin, step) in lines {
        let sum = Sum::merged(&mut [-var, count * step as i64], origin + step * zero, |_| None);
        state.constraints.push(Posted::Row(Row::equation(sum.map_err(|_| Abort::OutOfRange)?)));
    }
    state.changes += 1;
    Ok(())
}

impl Lattice {
    fn whole(len: usize) -> Self {
        let unit = |axis: usize| (0..len).map(|place| (place == axis).into()).collect();
        Self { origin: vec![0; len], directions: (0..len).map(unit).collect() }
    }

    /// Keeps the points at which the weighted sum and the constant add up to zero, and says whether there are any. `None`
    /// if the numbers grow too large.
    fn intersect(&mut self, weights: &[i128], constant: i128) -> Option<bool> {
        let dot = |point: &[i128]| {
            point
                .iter()
                .zip(weights)
                .try_fold(0_i128, |sum, (x, w)| sum.checked_add(x.checked_mul(*w)?).filter(|&sum| sum != i128::MIN))
        };
        let add = |point: &mut [i128], times: i128, direction: &[i128]| {
            point.iter_mut().zip(direction).try_for_each(|(x, step)| {
                *x = x.checked_add(times.checked_mul(*step)?).filter(|&x| x != i128::MIN)?;
                Some(())
            })
        };
        let missing = constant.checked_add(dot(&self.origin)?)?.checked_neg()?;
        // Euclid's algorithm on the directions, until just one changes the sum.
        loop {
            let effects: Vec<i128> = self.directions.iter().map(|direction| dot(direction)).collect::<Option<_>>()?;
            let moving = || (0..effects.len()).filter(|&place| effects[place] != 0);
            let Some(pivot) = moving().min_by_key(|&place| effects[place].abs()) else { return Some(missing == 0) };
            let least = self.directions[pivot].clone();
            if moving().count() == 1 {
                self.directions.remove(pivot);
                return add(&mut self.origin, missing / effects[pivot], &least).map(|()| missing % effects[pivot] == 0);
            }
            for place in moving().filter(|&place| place != pivot) {
                add(&mut self.directions[place], -(effects[place] / effects[pivot]), &least)?;
            }
        }
    }
}
