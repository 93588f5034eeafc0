//! Mixed-integer rounding (Marchand and Wolsey 2001) of sums of rows. On a row of the tableau that is Gomory's cut (1960).

use tautline_simplex::Variable;

use crate::clock::{Clock, Interrupted};
use crate::graph::Adjacency;
use crate::relax::linear::Lp;
use crate::relax::linear::proof::scale_for;
use crate::relax::linear::row::Form;

/// The most rows of the tableau, and the most rows of the program, that a round starts from.
const MOST_TABLEAU_ROWS: usize = 50;
const MOST_STARTS: usize = 300;
/// The most rows in a sum that is built row by row.
const MOST_AGGREGATED: usize = 4;
const MOST_DIVISORS: usize = 6;
/// Multipliers are scaled by a multiple of all small numbers, so that simple fractions stay exact.
const SMALL_FACTORS: f64 = 720_720.0;
const MULTIPLIER_BITS: i32 = 40;
/// A cut's weights are scaled down to so many bits.
const WEIGHT_BITS: u32 = 26;
/// A cut is dropped if the rounded limit has a fraction this near to a whole number.
const LEAST_FRACTION: f64 = 0.02;
/// A cut is dropped if it has more terms than this, and one for so many columns.
const MOST_TERMS: (usize, usize) = (150, 10);

/// A whole number from 0 up: how far a column is from the nearer of its bounds, or the slack of a row.
#[derive(Clone, Copy)]
enum Distance {
    AboveLow(u32),
    BelowHigh(u32),
    Slack(usize),
}

#[derive(Clone, Copy)]
struct Term {
    distance: Distance,
    weight: i128,
    /// Its value at the point, and its greatest value.
    value: f64,
    most: i128,
}

/// `Σ terms = total`.
#[derive(Clone)]
struct Equation {
    terms: Vec<Term>,
    total: i128,
}

impl Equation {
    /// How far the point would be beyond the cut for this divisor, which may be negative.
    fn depth(&self, divisor: i128) -> f64 {
        let inverse = 1.0 / divisor as f64;
        let limit = self.total as f64 * inverse;
        let fraction = limit - limit.floor();
        if !(LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction) || limit.abs() > 1e9 {
            return 0.0;
        }
        let (mut excess, mut squares) = (-limit.floor(), 1e-9);
        for term in &self.terms {
            let quotient = term.weight as f64 * inverse;
            let weight = quotient.floor() + (quotient - quotient.floor() - fraction).max(0.0) / (1.0 - fraction);
            (excess, squares) = (excess + weight * term.value, squares + weight * weight);
        }
        excess / squares.sqrt()
    }

    /// The best of some divisors, each with either sign, and of their halves.
    fn best_divisor(&self, candidates: impl Iterator<Item = i128>, clock: &mut Clock) -> Option<i128> {
        let mut best_of = |divisors: &mut dyn Iterator<Item = i128>| {
            let rated = divisors.filter(|&divisor| divisor != 0).map(|divisor| (self.depth(divisor), divisor));
            let rated = rated.inspect(|_| clock.ticks += 2 + self.terms.len() as u64);
            rated.filter(|rated| rated.0 > 1e-4).reduce(|best, other| if other.0 > best.0 { other } else { best })
        };
        let (_, divisor) = best_of(&mut candidates.flat_map(|divisor| [divisor, -divisor]))?;
        best_of(&mut [1, 2, 4, 8].into_iter().map(|part| divisor / part)).map(|best| best.1)
    }

    /// Divides, and rounds to an inequality `Σ terms ≤ total`.
    fn round(mut self, divisor: i128) -> Option<Self> {
        let (sign, divisor) = (divisor.signum(), divisor.abs());
        self.total *= sign;
        let mut allowance = divisor / 1000;
        for term in &mut self.terms {
            // A weight just below a multiple is an error of the floats, and is raised at the cost of the limit.
            term.weight *= sign;
            let lack = (-term.weight).rem_euclid(divisor);
            if let Some(cost) = lack.checked_mul(term.most).filter(|&cost| cost <= allowance / 8) {
                (term.weight, self.total, allowance) = (term.weight + lack, self.total + cost, allowance - cost);
            }
        }
        let remainder = self.total.rem_euclid(divisor);
        let gap = divisor - remainder;
        // The weights are multiplied by `steps`, enough to tell those of wide columns from zero.
        let finest =
            self.terms.iter().filter(|term| term.weight != 0).map(|term| (gap / term.weight.abs()).min(term.most));
        let steps = 60 * (finest.max()?.clamp(1, 1 << 20) as u128).next_power_of_two() as i128;
        for term in &mut self.terms {
            let part = (term.weight.rem_euclid(divisor) - remainder).max(0).checked_mul(steps)? / gap;
            term.weight = term.weight.div_euclid(divisor).checked_mul(steps)?.checked_add(part)?;
        }
        self.total = self.total.div_euclid(divisor).checked_mul(steps)?;
        Some(self)
    }
}

impl Lp {
    pub(super) fn tableau_cuts(&mut self, clock: &mut Clock) -> Result<Vec<Form>, Interrupted> {
        let rank = |column: u32| {
            let (value, [low, high]) = (self.point[column as usize], self.base[column as usize]);
            (value - value.floor() - 0.5).abs() + 0.1 * ((high - low) as f64).log10()
        };
        let mut columns: Vec<(f64, u32)> = self.fractional().map(|column| (rank(column), column)).collect();
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut cuts = Vec::new();
        for (_, column) in columns.into_iter().take(MOST_TABLEAU_ROWS) {
            clock.spend(20 + self.active.len() as u64)?;
            let Ok(multipliers) = self.simplex.inverse_row(Variable::Column(self.places[column as usize] as usize))
            else {
                continue;
            };
            let Some((equation, unit)) = self.equation(&multipliers, clock) else { continue };
            let divisor = equation.best_divisor([unit].into_iter(), clock);
            cuts.extend(divisor.and_then(|divisor| self.cut(&equation.round(divisor)?, clock)));
        }
        Ok(cuts)
    }

    /// Starts from each tight row, and adds others that cancel the columns which are farthest from their bounds.
    pub(super) fn aggregation_cuts(&mut self, clock: &mut Clock) -> Result<Vec<Form>, Interrupted> {
        let is_tight =
            |&place: &usize| self.active[place].is_lasting && self.active[place].row.excess(&self.point) > -1e-6;
        let mut tight: Vec<usize> = (0..self.active.len()).filter(is_tight).collect();
        let entries = tight
            .iter()
            .flat_map(|&place| self.active[place].row.terms.iter().map(move |term| (term.0 as usize, place)));
        let rows_of = Adjacency::new(self.base.len(), entries);
        clock.spend((self.base.len() + rows_of.entries().len()) as u64)?;
        let mut is_fractional = vec![false; self.base.len()];
        self.fractional().for_each(|column| is_fractional[column as usize] = true);
        tight.retain(|&place| self.active[place].row.terms.iter().any(|term| is_fractional[term.0 as usize]));
        let mut rng = fastrand::Rng::with_seed(self.work);
        rng.shuffle(&mut tight);
        let mut cuts = Vec::new();
        for start in tight.into_iter().take(MOST_STARTS) {
            let mut multipliers = vec![(start, 1.0)];
            while let Some((equation, unit)) = self.equation(&multipliers, clock) {
                clock.spend(10)?;
                let mut inner: Vec<Term> = equation.terms.iter().copied().filter(|term| term.value > 1e-4).collect();
                inner.sort_by_key(|term| (term.most, -term.weight.abs()));
                inner.dedup_by_key(|term| term.weight.abs());
                let divisor = equation.best_divisor(inner.iter().take(MOST_DIVISORS).map(|term| term.weight), clock);
                let cut = divisor.and_then(|divisor| self.cut(&equation.clone().round(divisor)?, clock));
                let cancellable =
                    equation.terms.iter().filter(|term| term.value > 1e-4 && term.most > 1).filter_map(|term| {
                        let (column, sign) = match term.distance {
                            Distance::AboveLow(column) => (column, 1.0),
                            Distance::BelowHigh(column) => (column, -1.0),
                            Distance::Slack(_) => return None,
                        };
                        let unused = rows_of
                            .at(column as usize)
                            .iter()
                            .filter(|&&place| multipliers.iter().all(|used| used.0 != place));
                        let place = *unused.min_by_key(|&&place| self.active[place].row.terms.len())?;
                        let own = self.active[place].row.weight_of(column)? as f64;
                        let times = -sign * term.weight as f64 / unit as f64 / own;
                        (times.abs() > 1e-9).then_some((term.value * (term.weight as f64).abs(), (place, times)))
                    });
                let next = cancellable.max_by(|a, b| a.0.total_cmp(&b.0));
                let Some((_, multiplier)) = next.filter(|_| cut.is_none() && multipliers.len() < MOST_AGGREGATED)
                else {
                    cuts.extend(cut);
                    break;
                };
                multipliers.push(multiplier);
            }
        }
        Ok(cuts)
    }

    /// The sum of multiples of active rows with their slacks, and the whole number that stands for the multiplier 1.
    fn equation(&self, multipliers: &[(usize, f64)], clock: &mut Clock) -> Option<(Equation, i128)> {
        let multiples = multipliers.iter().map(|&(place, times)| (&self.active[place].row, times * SMALL_FACTORS));
        let unit = SMALL_FACTORS * scale_for(multiples, MULTIPLIER_BITS);
        let (mut form, mut terms) = (Form::default(), Vec::new());
        for &(place, times) in multipliers {
            let (row, weight) = (&self.active[place].row, (times * unit).round() as i128);
            if weight != 0 {
                form.add_row(row, weight);
                if !row.is_equality {
                    let (value, most) = ((-row.excess(&self.point)).max(0.0), row.limit - row.range(&self.base)[0]);
                    terms.push(Term { distance: Distance::Slack(place), weight, value, most: most.max(0) });
                }
            }
        }
        clock.ticks += 20 + 4 * form.terms.len() as u64;
        form.merge(&self.base).filter(|_| (1e6..1e30).contains(&unit))?;
        let mut total = -form.constant;
        for (column, weight) in form.terms {
            let (term, bound) = self.measure(column, weight);
            total -= weight * i128::from(bound);
            terms.push(term);
        }
        Some((Equation { terms, total }, unit as i128))
    }

    /// A weighted column as a distance from the nearer of its bounds, and that bound.
    fn measure(&self, column: u32, weight: i128) -> (Term, i64) {
        let (value, [low, high]) = (self.point[column as usize], self.base[column as usize]);
        let (above, below, most) = (value - low as f64, high as f64 - value, (high - low).into());
        match above <= below {
            true => (Term { distance: Distance::AboveLow(column), weight, value: above, most }, low),
            false => (Term { distance: Distance::BelowHigh(column), weight: -weight, value: below, most }, high),
        }
    }

    /// `Σ terms ≤ total` over the columns.
    fn expand(&self, inequality: &Equation) -> Form {
        let mut form = Form::constant(-inequality.total);
        for term in inequality.terms.iter().filter(|term| term.weight != 0) {
            match term.distance {
                Distance::AboveLow(column) => {
                    form.push(column, term.weight);
                    form.shift_by_product(-term.weight, self.base[column as usize][0].into());
                }
                Distance::BelowHigh(column) => {
                    form.push(column, -term.weight);
                    form.shift_by_product(term.weight, self.base[column as usize][1].into());
                }
                Distance::Slack(place) => form.add_row(&self.active[place].row, -term.weight),
            }
        }
        form
    }

    /// The inequality as a cut with small weights, if it is short and the point breaks it.
    fn cut(&self, inequality: &Equation, clock: &mut Clock) -> Option<Form> {
        let mut form = self.expand(inequality);
        clock.ticks += 20 + 4 * form.terms.len() as u64;
        form.merge(&self.base).filter(|&magnitude| magnitude < 1e33)?;
        let excess = Some(form.at(&self.point)).filter(|&excess| excess > 0.0)?;
        let largest = form.terms.iter().map(|term| term.1.abs()).max()?;
        let (divisor, negligible) = (1 + (largest >> WEIGHT_BITS), excess / (20 * form.terms.len()) as f64);
        let mut scaled = Equation { terms: Vec::new(), total: -form.constant };
        for (column, weight) in form.terms {
            let (term, bound) = self.measure(column, weight);
            scaled.total -= weight * i128::from(bound);
            if (weight.abs() * term.most) as f64 <= negligible {
                scaled.total -= term.weight.min(0) * term.most;
            } else {
                scaled.terms.push(Term { weight: term.weight.div_euclid(divisor), ..term });
            }
        }
        scaled.total = scaled.total.div_euclid(divisor);
        (scaled.terms.len() <= MOST_TERMS.0 + self.open.len() / MOST_TERMS.1).then(|| self.expand(&scaled))
    }
}
