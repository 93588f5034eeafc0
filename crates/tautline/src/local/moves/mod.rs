//! The moves of local search: each changes a few inputs, so that some constraint stays true.

mod change;
mod circuit;
mod compensation;
mod machine;

use fastrand::Rng;

use self::change::Exchange;
use self::circuit::Circuit;
use self::compensation::Compensation;
use self::machine::Tails;
use super::invariants::{Formula, Shape};
use super::state::State;
use crate::clock::Clock;
use crate::domain::{Assignment, IntVar, Lit};
use crate::graph::Adjacency;

/// A move of your own for local search, which [`Strategy::local_move`](crate::Strategy::local_move) adds.
///
/// A good move changes several variables so that some constraint stays true. The search weighs what it does to the other
/// constraints and to the objective, and may take it back. So a move cannot make an answer wrong.
///
/// ```
/// use tautline::prelude::*;
/// use tautline::{Move, Trial};
///
/// /// Turns a stretch of a row around.
/// #[derive(Clone)]
/// struct Reverse(Vec<IntVar>);
///
/// impl Move for Reverse {
///     fn scope(&self) -> Vec<IntVar> {
///         self.0.clone()
///     }
///
///     fn propose(&mut self, trial: &mut Trial) {
///         let (a, b) = (trial.focus(), trial.random(self.0.len()));
///         let stretch = &self.0[a.min(b)..=a.max(b)];
///         let values: Vec<i64> = stretch.iter().map(|&var| trial.value(var)).collect();
///         stretch.iter().zip(values.into_iter().rev()).for_each(|(&var, value)| trial.set(var, value));
///     }
/// }
///
/// let mut model = Model::new();
/// let row = model.int_vars(6, 0..=5);
/// model.add(all_different(&row));
/// model.minimize(sum(row.windows(2).map(|pair| abs(pair[0] - pair[1]))));
/// model.strategy_mut().local_move(Reverse(row));
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(5));
/// # Ok::<(), tautline::Error>(())
/// ```
pub trait Move: Send + Sync + 'static {
    /// The variables that it reads and changes. The search gives these their values itself, and computes none of them
    /// from others.
    fn scope(&self) -> Vec<IntVar>;

    /// Sets some variables of the scope. If it sets none, there is no move.
    fn propose(&mut self, trial: &mut Trial);
}

/// Makes a copy of a [`Move`] for one search.
pub(crate) type MakeMove = dyn Fn() -> Box<dyn Move> + Send + Sync;

/// What a [`Move`] reads and writes.
pub struct Trial<'a> {
    state: &'a mut State,
    rng: &'a mut Rng,
    /// The input to change, and what it should come to.
    wish: Lit,
    /// The input's place among those of the move.
    focus: usize,
    /// A move that raises the objective by more will be taken back.
    allowance: f64,
    is_refused: bool,
}

impl Trial<'_> {
    /// The place in the move's scope of a variable that the search wants changed.
    pub fn focus(&self) -> usize {
        self.focus
    }

    /// A random number below `count`, or 0. The numbers follow from the search's seed.
    pub fn random(&mut self, count: usize) -> usize {
        self.rng.usize(..count.max(1))
    }

    /// The value of a variable of the scope, with the changes so far. Any other reads as its lower bound.
    pub fn value(&self, var: impl Into<IntVar>) -> i64 {
        let (var, invariants) = (var.into(), &self.state.invariants);
        match invariants.input_of(var) {
            Some(input) => var.image(self.at(input)),
            None => invariants.domains.check_view(var).map_or(0, |()| invariants.domains.lb(var)),
        }
    }

    /// Changes a variable of the scope. A value outside its domain cancels the move.
    pub fn set(&mut self, var: impl Into<IntVar>, value: i64) {
        let var = var.into();
        match self.state.invariants.input_of(var).zip(var.preimage(value)) {
            Some((input, value)) if self.admits(input, value) => self.state.set(input, value),
            _ => self.is_refused |= self.value(var) != value,
        }
    }

    #[inline]
    fn at(&self, node: usize) -> i64 {
        self.state.values()[node]
    }

    #[inline]
    fn admits(&self, input: usize, value: i64) -> bool {
        let invariants = &self.state.invariants;
        matches!(invariants.nodes[input].formula, Formula::Input(Some(var)) if invariants.domains.contains(var, value))
    }
}

enum Kind {
    Change,
    Exchange(Exchange),
    Compensation(Compensation),
    Circuit(Circuit),
    /// By its number among the sequences, with the times of its tasks.
    Machine(usize, Vec<usize>),
    Own(Box<dyn Move>),
}

pub(super) struct Moves {
    kinds: Vec<Kind>,
    /// For each input, the moves that change it, and its place in each.
    of_input: Adjacency<(u32, u32)>,
    /// The inputs that matter and can change.
    pub inputs: Vec<u32>,
    tails: Option<Tails>,
}

impl Moves {
    /// Only inputs that `is_free` get moves.
    pub fn new(
        state: &State,
        own: Vec<Box<dyn Move>>,
        is_free: impl Fn(usize) -> bool,
        clock: &mut Clock,
    ) -> Option<Self> {
        let invariants = &*state.invariants;
        let is_plain = |node: usize| {
            matches!(invariants.nodes[node].formula, Formula::Input(Some(_)))
                && state.listeners.is_live[node]
                && is_free(node)
        };
        let (mut kinds, mut entries) = (Vec::new(), Vec::new());
        let mut add = |kind: Kind, scope: Vec<(usize, usize)>| {
            entries.extend(scope.into_iter().map(|(place, input)| (input, (kinds.len() as u32, place as u32))));
            kinds.push(kind);
        };
        let places = |inputs: &[u32]| inputs.iter().map(|&input| input as usize).enumerate().collect::<Vec<_>>();
        add(Kind::Change, (0..invariants.nodes.len()).filter(|&node| is_plain(node)).enumerate().collect());
        for exchange in Exchange::all(state, is_plain) {
            let scope = places(&exchange.members);
            add(Kind::Exchange(exchange), scope);
        }
        let compensation = Compensation::new(state, is_plain, clock)?;
        let scope = compensation.scope().enumerate().collect();
        add(Kind::Compensation(compensation), scope);
        for (number, sequence) in invariants.sequences.iter().enumerate() {
            let kind = match &sequence.shape {
                Shape::Circuit(_) => Kind::Circuit(Circuit::new(invariants, number, clock)?),
                Shape::Machine(starts) => {
                    Kind::Machine(number, starts.iter().map(|&var| invariants.time_of(var)).collect::<Option<_>>()?)
                }
            };
            add(kind, [places(&sequence.next), places(&sequence.previous)].concat());
        }
        for own in own {
            let scope = own.scope().into_iter().enumerate();
            add(Kind::Own(own), scope.filter_map(|(place, var)| Some((place, invariants.input_of(var)?))).collect());
        }
        clock.spend(4 * (entries.len() + invariants.nodes.len()) as u64).ok()?;
        let of_input = Adjacency::new(invariants.nodes.len(), entries.into_iter());
        let inputs =
            (0..invariants.nodes.len() as u32).filter(|&node| !of_input.at(node as usize).is_empty()).collect();
        Some(Self { kinds, of_input, inputs, tails: Tails::new(invariants) })
    }

    pub fn has_machines(&self) -> bool {
        self.kinds.iter().any(|kind| matches!(kind, Kind::Machine(..)))
    }

    /// Any change of a random input.
    pub fn any_wish(&self, state: &State, rng: &mut Rng) -> Option<Lit> {
        rng.choice(&self.inputs).map(|&input| Lit::not_equal(input as usize, state.values()[input as usize]))
    }

    /// Sets inputs so that `wish` comes nearer to holding, and says whether it has.
    pub fn propose(&mut self, state: &mut State, wish: Lit, allowance: f64, rng: &mut Rng) -> bool {
        let Some(&(kind, focus)) = rng.choice(self.of_input.at(wish.var())) else { return false };
        state.spend(40);
        let mut trial = Trial { state, rng, wish, focus: focus as usize, allowance, is_refused: false };
        match &mut self.kinds[kind as usize] {
            Kind::Change => _ = change::change(&mut trial),
            Kind::Exchange(exchange) => exchange.propose(&mut trial),
            Kind::Compensation(compensation) => compensation.propose(&mut trial),
            Kind::Circuit(circuit) => circuit.propose(&mut trial),
            Kind::Machine(number, nodes) => machine::propose(&mut trial, *number, nodes, self.tails.as_mut()),
            Kind::Own(own) => own.propose(&mut trial),
        }
        if trial.is_refused {
            state.take_back();
        }
        state.changed().next().is_some()
    }

    /// Gives the inputs the values of the model's variables, as far as those fit, and says whether the times settle.
    pub fn start(&self, state: &mut State, start: &Assignment, rng: &mut Rng) -> bool {
        let invariants = std::sync::Arc::clone(&state.invariants);
        let (domains, values) = (&invariants.domains, state.values_mut());
        for (var, form) in invariants.forms.iter().enumerate() {
            if let Some(node) = form.map(|form| form.0.0.node())
                && let Formula::Input(Some(own)) = invariants.nodes[node].formula
                && own.index() == var
            {
                values[node] = domains.next_value(own, start.value(own)).unwrap_or(domains.ub(own));
            } else if let Some(node) = invariants.time_of(var) {
                values[node] = start
                    .value(domains.var(var))
                    .clamp(invariants.nodes[node].bounds[0], invariants.nodes[node].bounds[1]);
            }
        }
        for kind in &self.kinds {
            match kind {
                Kind::Circuit(circuit) => circuit.start(&invariants, values, start, rng),
                Kind::Machine(number, _) => machine::start(&invariants, *number, values),
                _ => {}
            }
        }
        state.compute_all()
    }
}
