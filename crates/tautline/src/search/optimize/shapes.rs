//! The neighbourhoods that follow from a model's schedules and routes.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Assignment, IntVar, Lit, Relation};
use crate::propagate::Statement;

/// A conditional row is an order only if two of its variables have more values than this.
const FEWEST_TIMES: u64 = 8;
const MOST_STRETCHES: usize = 4;

#[derive(Default)]
pub(super) struct Shapes {
    /// The variables that are starts, and those on each resource.
    tasks: Vec<usize>,
    resources: Vec<Vec<usize>>,
    /// Each literal that puts one of two tasks before the other.
    orders: Vec<(Lit, [usize; 2])>,
    circuits: Vec<Vec<IntVar>>,
}

impl Shapes {
    pub fn new(flat: &Flat, clock: &mut Clock) -> Result<Self, Interrupted> {
        let (mut this, domains) = (Self::default(), &flat.domains);
        let is_time = |var: &&IntVar| domains.size(**var) > FEWEST_TIMES;
        for (propagator, guard) in flat.propagators() {
            let mut ticks = 4;
            propagator.statements(domains, |statement, condition| {
                let condition = if flat.is_enforced(guard) { condition } else { guard };
                ticks += 4;
                match statement {
                    Statement::Resource { tasks, .. } if condition == Lit::TRUE => {
                        this.resources.push(
                            tasks.iter().map(|task| &task[0]).filter(is_time).map(|start| start.index()).collect(),
                        );
                    }
                    Statement::Circuit(successors) if condition == Lit::TRUE => this.circuits.push(successors.to_vec()),
                    Statement::Linear { terms: terms @ ([_, _] | [_, _, _]), relation: Relation::AtMost, .. }
                        if domains.is_boolean(condition.var()) && condition.var() != 0 =>
                    {
                        let widest = |sign: i64| {
                            terms
                                .iter()
                                .filter(is_time)
                                .filter(|term| term.coefficient() == sign)
                                .max_by_key(|term| domains.size(**term))
                        };
                        this.orders.extend(widest(1).zip(widest(-1)).map(|(a, b)| (condition, [a.index(), b.index()])));
                    }
                    _ => {}
                }
            });
            clock.spend(ticks)?;
        }
        this.orders.sort_unstable();
        this.orders.dedup();
        this.resources.retain(|starts| starts.len() > 1);
        this.resources.dedup();
        this.tasks =
            this.resources.iter().flatten().copied().chain(this.orders.iter().flat_map(|order| order.1)).collect();
        this.tasks.sort_unstable();
        this.tasks.dedup();
        Ok(this)
    }

    /// The loads of routes are ordered too, but by their circuits.
    pub fn has_tasks(&self) -> bool {
        self.tasks.len() > 4 && self.circuits.is_empty()
    }

    pub fn has_resources(&self) -> bool {
        self.has_tasks() && self.resources.len() > 1
    }

    pub fn has_routes(&self) -> bool {
        !self.circuits.is_empty()
    }

    /// The work of choosing one neighbourhood.
    pub fn size(&self) -> usize {
        self.tasks.len() + self.orders.len()
    }

    /// Frees about `part` of the tasks, which start near one time.
    pub fn keep_outside_window(&self, part: f64, values: &[i64], rng: &mut Rng) -> Vec<Lit> {
        self.keep_order(window(&self.tasks, self.wanted(part), values, rng), values, rng)
    }

    /// Frees about `part` of the tasks, of as few resources as have so many.
    pub fn keep_other_resources(&self, part: f64, values: &[i64], rng: &mut Rng) -> Vec<Lit> {
        let (mut freed, mut resources) = (Vec::new(), self.resources.iter().collect::<Vec<_>>());
        rng.shuffle(&mut resources);
        for starts in resources {
            freed.extend(window(starts, self.wanted(part).saturating_sub(freed.len()), values, rng));
        }
        self.keep_order(freed, values, rng)
    }

    fn wanted(&self, part: f64) -> usize {
        ((part * self.tasks.len() as f64).ceil() as usize).max(3)
    }

    /// The other tasks keep their order, and may slide (Godard, Laborie and Nuijten 2005). One whose order no literal states
    /// may only start earlier.
    fn keep_order(&self, freed: Vec<usize>, values: &[i64], rng: &mut Rng) -> Vec<Lit> {
        let (freed, known): (FxHashSet<usize>, _) = (freed.into_iter().collect(), Assignment::of_values(values));
        let is_kept =
            |order: &&(Lit, [usize; 2])| known.is_true(order.0) && order.1.iter().all(|task| !freed.contains(task));
        let mut kept: Vec<Lit> = self.orders.iter().filter(is_kept).map(|order| order.0).collect();
        if self.orders.len() < self.tasks.len() * self.tasks.len() / (4 * self.resources.len()).max(1)
            && !self.resources.is_empty()
        {
            let others = self.tasks.iter().filter(|task| !freed.contains(task));
            kept.extend(others.map(|&task| Lit::bound(2 * task as u32 + 1, -values[task])));
        }
        rng.shuffle(&mut kept);
        kept
    }

    /// Frees a few stretches that hold about `part` of the stops, and whatever is not a successor.
    pub fn keep_outside_stretches(&self, part: f64, values: &[i64], rng: &mut Rng) -> Vec<Lit> {
        let (known, mut kept) = (Assignment::of_values(values), Vec::new());
        for successors in &self.circuits {
            let (stretches, mut is_freed) = (rng.usize(1..=MOST_STRETCHES), vec![false; successors.len()]);
            for _ in 0..stretches {
                let next = |&stop: &usize| {
                    usize::try_from(known.value(successors[stop])).ok().filter(|&next| next < successors.len())
                };
                let length = (part * successors.len() as f64 / stretches as f64) as usize + 2;
                std::iter::successors(rng.choice(0..successors.len()), next)
                    .take(length)
                    .for_each(|stop| is_freed[stop] = true);
            }
            let others = successors.iter().zip(is_freed).filter(|&(_, is_freed)| !is_freed);
            kept.extend(others.map(|(next, _)| Lit::equal(next.index(), values[next.index()])));
        }
        rng.shuffle(&mut kept);
        kept
    }
}

/// So many of the tasks, next to each other in time.
fn window(tasks: &[usize], count: usize, values: &[i64], rng: &mut Rng) -> Vec<usize> {
    let mut tasks = tasks.to_vec();
    tasks.sort_by_key(|&task| values[task]);
    // The two ends are as likely to be freed as the middle.
    let start =
        rng.usize(..=tasks.len() + count / 2).saturating_sub(3 * count / 4).min(tasks.len().saturating_sub(count));
    tasks.into_iter().skip(start).take(count).collect()
}
