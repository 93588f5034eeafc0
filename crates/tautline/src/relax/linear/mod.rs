//! The linear relaxation.
//!
//! A dual simplex finds multipliers for the rows, in floats. Rounded to integers they add the rows up to one exact
//! inequality, and only that prunes. Cuts are derived in integers too. So a bad solve costs strength, never a solution.
//!
//! | files | job |
//! |---|---|
//! | `column`, `row`, `program`, `build` | the rows that follow from a model |
//! | `pool`, `solve` | which rows the simplex has, and one solve under the engine's domains |
//! | `proof` | bounds, pruning and their explanations |
//! | `cuts` | rows that a fractional point breaks |
//! | `branching`, `guidance` | what a search takes from the point |

mod branching;
mod build;
pub(super) mod column;
mod cuts;
mod guidance;
mod pool;
mod program;
mod proof;
pub(super) mod row;
mod solve;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use tautline_simplex::{BasisStatus, Simplex, Variable};

use self::branching::PseudoCosts;
pub(crate) use self::branching::Split;
pub(super) use self::build::{Linearization, Request, linearize};
use self::column::{Bounds, ZERO};
pub(crate) use self::cuts::Separator;
use self::pool::{Pace, Pooled};
use self::program::Program;
use self::proof::{DualProof, Link};
use self::row::{Form, Row};
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Cause, IntVar};
use crate::propagate::{Engine, Halt};

const NOT_OPEN: u32 = u32::MAX;
/// A program with no more rows than this starts with them all. A larger one adds each when it is broken.
const FEW_ROWS: usize = 300;

/// The linear relaxation of a model, tied to one engine.
#[derive(Clone)]
pub(crate) struct Lp {
    program: Arc<Program>,
    link: Link,
    /// The bounds of the columns that the rows and the explanations take for granted, and those at the last look.
    base: Vec<Bounds>,
    bounds: Vec<Bounds>,
    /// The columns of the simplex, and the place of each column among them.
    open: Vec<u32>,
    places: Vec<u32>,
    objective_row: Row,
    simplex: Simplex,
    /// The rows of the simplex, in its order, and those that wait to be broken.
    active: Vec<Pooled>,
    waiting: Vec<Pooled>,
    /// The last solution, by column, and its objective.
    point: Vec<f64>,
    value: f64,
    /// Whether that is still the optimum.
    is_current: bool,
    /// What the last solve proved of the objective's column, and the last proof at the root.
    bound: i64,
    root_proof: Arc<DualProof>,
    /// The state of the root when the trail was first read, and the variables that have changed on this branch.
    root_serial: Option<u64>,
    log: Vec<u32>,
    /// The ticks of the simplex, by which the searches for broken rows and cuts are paced.
    work: u64,
    solves: u64,
    row_pace: Pace,
    cut_pace: Pace,
    pseudo_costs: PseudoCosts,
    /// All zero between two uses.
    weights: Vec<i128>,
}

impl Lp {
    /// The engine is at a fixpoint at the root. The `kept` variables stay columns. `None` if nothing is linear.
    pub fn new(
        flat: &Flat,
        objective: Option<IntVar>,
        kept: &[IntVar],
        engine: &mut Engine,
    ) -> Result<Option<Self>, Interrupted> {
        let request = Request { objective, kept, ..Request::default() };
        let Linearization { program, bounds, rows, objective_row, .. } =
            linearize(flat, request, &engine.domains, &mut engine.clock)?;
        if rows.is_empty() && program.structures.is_empty() {
            return Ok(None);
        }
        let (columns, is_small) = (bounds.len(), rows.len() <= FEW_ROWS);
        let (active, waiting) =
            rows.into_iter().map(Pooled::lasting).partition(|pooled| is_small || pooled.row.is_equality);
        let mut this = Self {
            program: Arc::new(program),
            link: Link::new(engine),
            point: bounds.iter().map(|bounds| bounds[0] as f64).collect(),
            base: bounds.clone(),
            bounds,
            open: Vec::new(),
            places: Vec::new(),
            pseudo_costs: PseudoCosts::new(columns, &objective_row),
            objective_row,
            simplex: Simplex::new(),
            active,
            waiting,
            value: f64::MIN,
            is_current: false,
            bound: i64::MIN,
            root_proof: Arc::default(),
            root_serial: None,
            log: Vec::new(),
            work: 0,
            solves: 0,
            row_pace: Pace::default(),
            cut_pace: Pace::default(),
            weights: vec![0; columns],
        };
        this.load(&mut engine.clock)?;
        Ok(Some(this))
    }

    /// A copy for another engine of the same model, which is at the root and learns what this one took for granted.
    pub fn copy_for(&self, engine: &mut Engine) -> Result<Self, Halt> {
        engine.clock.spend(self.size())?;
        let copy = Self { link: Link::new(engine), root_serial: None, is_current: false, ..self.clone() };
        self.granted().try_for_each(|lit| engine.domains.post(lit, Cause::Axiom))?;
        Ok(copy)
    }

    /// Takes the engine's present domains for granted, and drops the columns and rows that they settle. The search must
    /// take them for granted too, for as long as it uses this.
    pub fn restrict(&mut self, engine: &mut Engine) -> Result<(), Interrupted> {
        self.root_serial = None;
        self.synchronize(engine);
        self.adopt_bounds();
        self.load(&mut engine.clock)
    }

    /// A copy that is [restricted](Self::restrict).
    pub fn restricted(&self, engine: &mut Engine) -> Result<Self, Interrupted> {
        engine.clock.spend(self.size())?;
        let mut copy = self.clone();
        copy.restrict(engine).map(|()| copy)
    }

    /// The objective's column keeps its first bounds, so that the multipliers bound it rather than lean on its bounds.
    fn adopt_bounds(&mut self) {
        let columns = self.open.iter().filter(|&&column| column != self.program.objective);
        columns.for_each(|&column| self.base[column as usize] = self.bounds[column as usize]);
    }

    /// Starts a simplex on the columns that the base leaves open, from what is left of the last basis.
    fn load(&mut self, clock: &mut Clock) -> Result<(), Interrupted> {
        let (before, old_places) = (std::mem::take(&mut self.simplex), std::mem::take(&mut self.places));
        let was_basic = |variable| before.basis_status(variable) == Ok(BasisStatus::Basic);
        let (objective, base) = (self.program.objective, &self.base);
        self.objective_row = Form::of_row(&self.objective_row).into_row(base, false).unwrap_or_default();
        let divisor = self.objective_row.weight_of(objective).map(|weight| -weight as f64);
        let is_open = |&column: &u32| {
            base[column as usize][0] < base[column as usize][1] && (column != objective || divisor.is_none())
        };
        self.open = (0..base.len() as u32).filter(is_open).collect();
        self.places = vec![NOT_OPEN; base.len()];
        self.point.iter_mut().zip(base).for_each(|(value, &[low, high])| *value = value.clamp(low as f64, high as f64));
        for (place, &column) in (0..).zip(&self.open) {
            self.places[column as usize] = place;
            let weight = self.objective_row.weight_of(column).unwrap_or(0) as f64;
            let cost = divisor.map_or(f64::from(column == objective), |divisor| weight / divisor);
            let [low, high] = if column == objective { base[column as usize] } else { self.bounds[column as usize] };
            self.simplex.add_column(cost, low as f64, high as f64).expect("whole numbers of 64 bits are in range");
            clock.spend(6)?;
        }
        self.is_current = false;
        let old_rows = self.reload_rows(clock)?;
        if !old_places.is_empty() {
            let columns = self.open.iter().map(|&column| Variable::Column(old_places[column as usize] as usize));
            let columns = columns.enumerate().filter(|entry| was_basic(entry.1)).map(|entry| Variable::Column(entry.0));
            let rows =
                (0..old_rows.len()).filter(|&place| was_basic(Variable::Row(old_rows[place]))).map(Variable::Row);
            self.simplex.start_from(columns.chain(rows)).expect("they are its columns and rows");
        }
        Ok(())
    }

    /// Whether any row bounds the objective.
    pub fn has_objective(&self) -> bool {
        let objective = self.program.objective;
        let mut rows = self.active.iter().chain(&self.waiting).map(|pooled| &pooled.row).chain([&self.objective_row]);
        objective != ZERO
            && rows.any(|row| row.weight_of(objective).is_some_and(|weight| weight < 0 || row.is_equality))
    }

    pub fn solves(&self) -> u64 {
        self.solves
    }

    /// The value of the objective's column at the last solve.
    pub fn objective(&self) -> f64 {
        self.value
    }

    /// About the ticks that a copy takes.
    pub fn size(&self) -> u64 {
        let rows = self.active.iter().chain(&self.waiting);
        (4 * self.base.len() + rows.map(|pooled| 6 + pooled.row.terms.len()).sum::<usize>()) as u64
    }

    /// The part of the simplex's columns that were fixed at the last solve at the root.
    pub fn fixed_part(&self) -> f64 {
        let fixed = self.open.iter().map(|&column| self.base[column as usize]).filter(|[low, high]| low == high);
        fixed.count() as f64 / self.open.len().max(1) as f64
    }
}
