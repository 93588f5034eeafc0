//! What the branch and bound asks of a relaxation.

use std::ops::Deref;

use crate::domain::{Cause, Domains, IntVar, Lit, PackedCause};
use crate::propagate::{Conflict, Engine, Halt};

/// A solver for a part of a model, which bounds the whole. [`Strategy::relaxation`](crate::Strategy::relaxation) gives it
/// a branch and bound, which takes the lowest bound first.
///
/// It need not know all of the model. Where its solution, the *support*, breaks a constraint that it does not see, the
/// search branches on a value that is to blame and asks again (Benoist, Bourreau and Rottembourg 2007).
///
/// ```
/// use tautline::prelude::*;
/// use tautline::{Conflict, Relaxation, Relaxed, TreeNode};
///
/// /// Knows only that `cost` is the price of some three items.
/// struct CheapestThree {
///     /// By rising price.
///     items: Vec<(BoolVar, i64)>,
///     cost: IntVar,
/// }
///
/// impl Relaxation for CheapestThree {
///     fn solve(&mut self, node: &mut TreeNode) -> Result<Relaxed, Conflict> {
///         let certain = self.items.iter().filter(|item| node.is_true(item.0));
///         let open = self.items.iter().filter(|item| !node.is_fixed(item.0.as_int()));
///         let chosen: Vec<_> = certain.chain(open).take(3).copied().collect();
///         node.post(self.cost.ge(chosen.iter().map(|item| item.1).sum::<i64>()))?;
///         Ok(Relaxed::Support(chosen.iter().map(|item| (item.0.as_int(), 1)).collect()))
///     }
/// }
///
/// let mut model = Model::new();
/// let (taken, prices) = (model.bool_vars(5), [1, 2, 4, 8, 16]);
/// let cost = model.var_of(weighted_sum(&prices, &taken));
/// model.add(sum(&taken).eq(3));
/// model.add(taken[0].implies(!taken[1]));
/// model.minimize(cost);
/// let items: Vec<_> = taken.into_iter().zip(prices).collect();
/// model.strategy_mut().relaxation(1.0, move |_| Some(CheapestThree { items: items.clone(), cost }));
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(13));
/// # Ok::<(), tautline::Error>(())
/// ```
pub trait Relaxation {
    /// Solves its part within the node's domains, [posts](TreeNode::post) the bounds that follow, and says how to go on.
    fn solve(&mut self, node: &mut TreeNode) -> Result<Relaxed, Conflict>;

    /// Whether the search should go on with a child of each node that it divides, until one is pruned. That finds
    /// solutions sooner, and the bound rises later. By default it does.
    fn dives(&self) -> bool {
        true
    }

    /// The part of its share of the time that it now has a use for, from 0 to 1. By default all.
    fn time_share(&self) -> f64 {
        1.0
    }

    /// Is told of values of a support, and decisions, that no better solution has all together. If it says that it will
    /// avoid them, it is asked again before the node is divided. By default it does not.
    fn exclude(&mut self, nogood: &[Lit]) -> bool {
        let _ = nogood;
        false
    }
}

/// What a [`Relaxation`] makes of a node that it has not pruned.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Relaxed {
    /// Divide the node into this open literal, which comes first, and its negation.
    Split(Lit),
    /// Values of some variables, within the domains, that solve its part. If there are none, the node is left to the
    /// engine's own search.
    Support(Vec<(IntVar, i64)>),
    /// The turn is over. The next call is for the same node, whose domains may have shrunk.
    Unfinished,
    /// Come back when this node has the lowest bound.
    Deferred,
}

/// What one call of [`Relaxation::solve`] has found.
#[derive(Default)]
pub(crate) struct Findings {
    pub posted: Vec<Lit>,
    pub proposals: Vec<Vec<(IntVar, i64)>>,
    /// Why it ended early. A conflict can be learned from if it `is_explained`.
    pub halt: Option<Halt>,
    pub is_explained: bool,
    /// A bound on the minimised objective that was not posted, and the relaxation's value before it was rounded.
    pub bound: Option<(i64, f64)>,
    pub nodes: u64,
    /// The rest of the support, where that is no list of values. It may come with a split.
    pub support: Vec<Lit>,
}

/// A node of the branch and bound, as a [`Relaxation`] sees it. It reads as the [`Domains`], which are at a fixpoint and
/// hold only solutions that beat the best.
pub struct TreeNode<'a> {
    pub(crate) engine: &'a mut Engine,
    pub(crate) decisions: &'a [Lit],
    /// The decisions as a cause, once it is needed.
    pub(crate) cause: Option<PackedCause>,
    pub(crate) warm_start: &'a mut Vec<f64>,
    pub(crate) visits: u32,
    pub(crate) turn_end: u64,
    pub(crate) findings: &'a mut Findings,
}

impl TreeNode<'_> {
    /// Makes `lit` true at this node and below it, or prunes the node if it is false. It must hold in every solution
    /// within the domains. The engine cannot check this, so it must be proved.
    pub fn post(&mut self, lit: impl Into<Lit>) -> Result<(), Conflict> {
        let (lit, domains) = (lit.into(), &mut self.engine.domains);
        if let Err(fault) = domains.check_lit(lit) {
            return self.halt(fault.at("a relaxation's literal").into());
        }
        if domains.is_true(lit) {
            return Ok(());
        }
        let cause = *self.cause.get_or_insert_with(|| match self.decisions {
            [] => Cause::Axiom.into(),
            decisions => domains.store(decisions, Lit::TRUE),
        });
        self.findings.posted.push(lit);
        domains.post(lit, cause).or_else(|failure| self.halt(failure.into()))
    }

    /// Lets the model's constraints follow what was posted. That happens anyway after the call.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        self.engine.propagate().or_else(|halt| self.halt(halt))
    }

    /// Offers values of some variables as a solution, as [`Team::propose`](crate::Team::propose) does, once this call
    /// is over. They need not lie in the domains.
    pub fn propose(&mut self, values: impl IntoIterator<Item = (IntVar, i64)>) {
        self.findings.proposals.push(values.into_iter().collect());
    }

    /// Counts `ticks` of about 10 ns each, and returns `Err` once a limit is reached.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Conflict> {
        self.engine.clock.spend(ticks).or_else(|interrupted| self.halt(interrupted.into()))
    }

    /// Whether other searches wait for their turn. A relaxation that can take long then returns
    /// [`Unfinished`](Relaxed::Unfinished).
    pub fn is_turn_over(&self) -> bool {
        self.engine.clock.ticks >= self.turn_end
    }

    /// Adds nodes of the relaxation's own search to the [`Stats`](crate::Stats).
    pub fn count_nodes(&mut self, nodes: u64) {
        self.findings.nodes += nodes;
    }

    /// Numbers of the relaxation's own, such as multipliers, as it left them at this node or else at its parent. At the
    /// root there are none at first.
    pub fn warm_start(&mut self) -> &mut Vec<f64> {
        self.warm_start
    }

    /// How often the relaxation was called for this node before.
    pub fn visits(&self) -> u32 {
        self.visits
    }

    /// The number of decisions that lead to this node.
    pub fn depth(&self) -> usize {
        self.decisions.len()
    }

    /// Stops with a reason that the tree reads.
    pub(crate) fn halt<T>(&mut self, halt: Halt) -> Result<T, Conflict> {
        self.findings.halt.get_or_insert(halt);
        Err(Conflict::new())
    }
}

impl Deref for TreeNode<'_> {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        &self.engine.domains
    }
}
