//! From a violated constraint down to an input whose change would help.

use fastrand::Rng;

use super::invariants::{Formula, Operator, Term, Unary};
use super::state::State;
use crate::domain::{IntVar, Lit};

/// Of the terms of a sum, so many are drawn before the rest are read in order.
const DRAWN_TERMS: usize = 8;

fn differs(node: usize, values: &[i64]) -> Lit {
    Lit::not_equal(node, values[node])
}

/// The literal that a node has moved by this much or more.
fn moved(node: usize, values: &[i64], change: i64) -> Lit {
    let target = values[node].saturating_add(change).clamp(i64::MIN / 2, i64::MAX / 2);
    if change > 0 { Lit::bound(2 * node as u32, target) } else { Lit::bound(2 * node as u32 + 1, -target) }
}

/// The change that a false literal asks of its node. If any would do, the direction is drawn.
pub(super) fn change_for(lit: Lit, value: i64, rng: &mut Rng) -> i64 {
    match (lit.is_bound(), lit.is_negative()) {
        (true, true) => -lit.value - value,
        (_, false) => lit.value - value,
        (false, true) => 2 * i64::from(rng.bool()) - 1,
    }
}

impl State {
    /// What a violated node lacks.
    pub(super) fn lack(&self, node: usize) -> Lit {
        let ([low, high], value) = (self.allowed(node), self.values()[node]);
        moved(node, self.values(), if value < low { low - value } else { high - value })
    }

    /// A false literal on an input that would bring `lit`, which is false, nearer to holding.
    pub(super) fn trace(&mut self, mut lit: Lit, rng: &mut Rng) -> Option<Lit> {
        let mut work = 10;
        while !self.invariants.is_input(lit.var()) {
            let Some(below) = self.trace_once(lit, rng, &mut work) else { break };
            (lit, work) = (below, work + 15);
        }
        self.spend(work);
        self.invariants.is_input(lit.var()).then_some(lit)
    }

    fn trace_once(&self, lit: Lit, rng: &mut Rng, work: &mut usize) -> Option<Lit> {
        let values = self.values();
        let change = change_for(lit, values[lit.var()], rng);
        let at = |arg: &IntVar| arg.image(values[arg.index()]);
        let shifted = |arg: &IntVar| moved(arg.index(), values, divide_outwards(change, arg.coefficient()));
        match &self.invariants.nodes[lit.var()].formula {
            Formula::Input(_) => None,
            Formula::Sum(terms) if terms.is_empty() => None,
            Formula::Sum(terms) => {
                let start = rng.usize(..terms.len());
                let mut drawn = rng.fork();
                let drawn = std::iter::repeat_with(|| &terms[drawn.usize(..terms.len())]).take(DRAWN_TERMS);
                let mut order = drawn.chain(&terms[start..]).chain(&terms[..start]).inspect(|_| *work += 4);
                order.find_map(|&term| self.trace_term(term, change))
            }
            Formula::Any(lits) | Formula::All(lits) => {
                let wanted = lits.iter().map(|&lit| if change < 0 { lit } else { !lit });
                draw(wanted.filter(|lit| !lit.accepts(values[lit.var()])), rng)
            }
            Formula::Function(operator, args) => {
                *work += 2 * args.len();
                let open = args.iter().filter(|arg| arg.index() != 0);
                match operator {
                    Operator::Greatest => {
                        draw(open.filter(|arg| change > 0 || at(arg) > values[lit.var()] + change), rng).map(shifted)
                    }
                    Operator::Element => {
                        let index = args.last()?;
                        let entry = args.get(at(index) as usize).filter(|entry| entry.index() != 0 && rng.bool());
                        Some(entry.map_or_else(|| differs(index.index(), values), shifted))
                    }
                    _ => draw(open, rng).map(|arg| differs(arg.index(), values)),
                }
            }
            Formula::Earliest(_) => self.trace_critical_path(lit.var(), rng, work),
        }
    }

    #[inline]
    fn trace_term(&self, (unary, factor): Term, change: i64) -> Option<Lit> {
        let (node, values) = (unary.node(), self.values());
        let should_rise = (change > 0) == (factor > 0);
        match unary {
            Unary::Value(_) => {
                let can = values[node] != self.invariants.nodes[node].bounds[usize::from(should_rise)];
                can.then(|| moved(node, values, divide_outwards(change, factor)))
            }
            Unary::Truth(lit) => {
                (lit.accepts(values[node]) != should_rise).then_some(if should_rise { lit } else { !lit })
            }
            Unary::Lookup { .. } => Some(differs(node, values)),
        }
    }

    /// One of the choices and lengths on a longest path to this time.
    fn trace_critical_path(&self, mut node: usize, rng: &mut Rng, work: &mut usize) -> Option<Lit> {
        let (values, mut found, mut seen) = (self.values(), None, 0);
        // Lengths of zero may close a cycle.
        for _ in 0..self.invariants.nodes.len() {
            let Formula::Earliest(earliest) = &self.invariants.nodes[node].formula else { break };
            let critical = earliest.precedences(values).filter(|(before, _)| before.end(values) == values[node]);
            let Some((before, key)) = draw(critical, rng) else { break };
            let shorter = (before.length != 0).then(|| moved(before.length as usize, values, -1));
            for lit in (key != 0).then(|| differs(key as usize, values)).into_iter().chain(shorter) {
                seen += 1;
                found = if rng.u32(..seen) == 0 { Some(lit) } else { found };
            }
            (node, *work) = (before.from as usize, *work + 20);
        }
        found
    }
}

/// The quotient, rounded away from zero.
fn divide_outwards(amount: i64, factor: i64) -> i64 {
    amount.unsigned_abs().div_ceil(factor.unsigned_abs()) as i64 * amount.signum() * factor.signum()
}

/// Each with the same chance.
fn draw<T>(items: impl Iterator<Item = T>, rng: &mut Rng) -> Option<T> {
    (1..).zip(items).filter(|&(seen, _)| seen == 1 || rng.u32(..seen) == 0).last().map(|(_, item)| item)
}
