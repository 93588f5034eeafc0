//! Statements in terms of sums, literals and connectives. Only that of a circuit cannot be negated.

use std::collections::BTreeMap;

use crate::constraints::formula::Builder;
use crate::constraints::{Constraint, Expr, all_of, any_of, member, sum, table, times};
use crate::domain::{Domains, IntVar, Lit, Relation};
use crate::error::Fault;
use crate::propagate::{Digraph, Price, Restatement, Statement};

/// Variables with at most so many values are spoken of value by value.
const FEW_VALUES: u64 = 1000;

/// Gives views and literals the mark of their model, which a propagator need not keep.
#[derive(Clone, Copy)]
pub(super) struct Marks<'a>(pub &'a Domains);

impl Marks<'_> {
    fn view(self, view: IntVar) -> IntVar {
        IntVar { owner: self.0.var(view.index()).owner, ..view }
    }

    fn views(self, views: &[IntVar]) -> Vec<IntVar> {
        views.iter().map(|&view| self.view(view)).collect()
    }

    pub fn lit(self, lit: Lit) -> Lit {
        lit.owned_by(self.0.var(lit.var()).owner)
    }

    /// For each value, the literals that say that one of `vars` has it. `None` if there are many.
    fn holders(self, vars: &[IntVar]) -> Option<BTreeMap<i64, Vec<Lit>>> {
        let mut holders = BTreeMap::<i64, Vec<Lit>>::new();
        for var in self.views(vars) {
            (self.0.size(var) <= FEW_VALUES)
                .then(|| self.0.values(var).for_each(|value| holders.entry(value).or_default().push(var.eq(value))))?;
        }
        Some(holders)
    }
}

fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(|(place, &b)| items[..place].iter().map(move |&a| (a, b)))
}

fn apart(x: IntVar, y: IntVar, distance: i64) -> Constraint {
    (x - y).ge(distance).or((y - x).ge(distance))
}

fn at_distance(x: IntVar, y: IntVar, distance: i64) -> Constraint {
    (x - y).eq(distance).or((y - x).eq(distance))
}

fn is_row(vars: &[IntVar], values: &[i64], cells: &[u32]) -> Constraint {
    any_of(
        cells
            .chunks(vars.len().max(1))
            .map(|row| all_of(vars.iter().zip(row).map(|(var, &cell)| var.eq(values[cell as usize])))),
    )
}

pub(super) fn statement(statement: Statement, marks: Marks) -> Option<Constraint> {
    let (view, views) = (|view| marks.view(view), |views| marks.views(views));
    Some(match statement {
        Statement::Linear { terms, constant, relation } => {
            let total = sum(views(terms)) + i64::try_from(constant).ok()?;
            match relation {
                Relation::AtMost => total.le(0),
                Relation::Equal => total.clone().le(0).and(total.ge(0)),
                Relation::NotEqual => total.clone().lt(0).or(total.gt(0)),
            }
        }
        Statement::Clause(lits) => any_of(lits.iter().map(|&lit| marks.lit(lit))),
        Statement::AtMostOne(lits) => sum(lits.iter().map(|&lit| marks.lit(lit))).le(1),
        Statement::Separated { xs, ys, distance } => {
            all_of(xs.iter().flat_map(|&x| ys.iter().map(move |&y| apart(view(x), view(y), distance))))
        }
        Statement::Spaced { vars, distance: 1 } => distinct(vars, &[], marks),
        Statement::Spaced { vars, distance } => all_of(pairs(&views(vars)).map(|(x, y)| apart(x, y, distance))),
        Statement::Distinct { vars, spared } => distinct(vars, spared, marks),
        Statement::ExactDistance { x, y, distance } => at_distance(view(x), view(y), distance),
        Statement::Maximum { result, vars } => {
            let (result, vars) = (view(result), views(vars));
            all_of(vars.iter().map(|var| var.le(result))).and(any_of(vars.iter().map(|var| var.ge(result))))
        }
        Statement::Element { result, array, index } => {
            let (result, index) = (view(result), view(index));
            let entries =
                array.iter().enumerate().map(|(place, &entry)| result.eq(view(entry)).only_if(index.eq(place)));
            all_of(entries).and(index.ge(0)).and(index.lt(array.len()))
        }
        Statement::DistinctCount { result, vars } => {
            let is_first =
                |place: usize| all_of(vars[..place].iter().map(|&earlier| apart(view(earlier), view(vars[place]), 1)));
            let count = marks
                .holders(vars)
                .map_or_else(|| sum((0..vars.len()).map(is_first)), |holders| sum(holders.into_values().map(any_of)));
            Expr::from(view(result)).le(count.clone()).and(count.le(view(result)))
        }
        Statement::Product { result, x, y } => {
            let (x, y) = if marks.0.size(x) <= marks.0.size(y) { (x, y) } else { (y, x) };
            Expr::function("times", vec![view(x).into(), view(y).into()], product).eq(view(result))
        }
        Statement::Table { vars, values, cells } => is_row(&views(vars), values, cells),
        Statement::Circuit(successors) => {
            Constraint::global("subcircuit", views(successors).into_iter().map(Expr::from).collect(), circuit)
        }
        Statement::Defines(_) => Constraint::TRUE,
        Statement::Costs { total, terms } => {
            let mut costs = Expr::default();
            terms.for_each_pair(|left, right, price| {
                costs += cost(view(terms.vars[left]), view(terms.vars[right]), price)
            });
            costs.eq(view(total))
        }
        Statement::Changes { old, most } => {
            sum(old.iter().map(|&(var, old)| view(var).ne(old))).le(most.min(old.len()) as i64)
        }
        Statement::Acyclic(graph) => acyclic(graph, marks),
        Statement::Resource { tasks, capacity } => {
            resource(&tasks.iter().map(|task| task.map(view)).collect::<Vec<_>>(), view(capacity), marks.0)
        }
        Statement::Sourcing { .. } | Statement::Allocation { .. } => return None,
    })
}

pub(super) fn restatement(restatement: &Restatement, marks: Marks) -> Option<Constraint> {
    let view = |view| marks.view(view);
    Some(match *restatement {
        Restatement::Quotient { result, x, y } => {
            let rest = view(x) - times(view(result), view(y));
            rest.clone().ge(0).and(rest.lt(view(y)))
        }
        Restatement::Power { result, base, exponent } => {
            let factor = |power: Expr, _| Expr::function("times", vec![view(base).into(), power], product);
            (1..exponent).fold(Expr::from(view(base)), factor).eq(view(result))
        }
        Restatement::Inverse(forward, backward) => {
            let in_range =
                forward.iter().chain(backward).flat_map(|&var| [view(var).ge(0), view(var).lt(forward.len())]);
            let places = (0..forward.len()).flat_map(|a| (0..backward.len()).map(move |b| (a, b)));
            all_of(in_range).and(all_of(places.map(|(a, b)| view(forward[a]).eq(b).iff(view(backward[b]).eq(a)))))
        }
        Restatement::Forbidden { vars, values, cells } => !is_row(&marks.views(vars), values, cells),
        Restatement::Pairs(ref vars, ref pairs) => table(marks.views(vars), pairs),
        Restatement::Not(_) => return None,
    })
}

fn distinct(vars: &[IntVar], spared: &[i64], marks: Marks) -> Constraint {
    match marks.holders(vars) {
        Some(holders) => {
            all_of(holders.into_iter().filter(|(value, _)| !spared.contains(value)).map(|(_, lits)| sum(lits).le(1)))
        }
        None => all_of(pairs(&marks.views(vars)).map(|(x, y)| apart(x, y, 1).or(member(x, spared.iter().copied())))),
    }
}

/// The first factor in binary digits, each of which selects a multiple of the second.
fn product(builder: &mut Builder, factors: &[IntVar]) -> Result<IntVar, Fault> {
    let (x, y) = (factors[0], factors[1]);
    let (low, width) = (builder.lb(x), builder.ub(x) - builder.lb(x));
    let corners = [low, builder.ub(x)]
        .into_iter()
        .flat_map(|a| [builder.lb(y), builder.ub(y)].map(|b| i128::from(a) * i128::from(b)));
    let [least, most] =
        corners.fold([i128::MAX, i128::MIN], |[least, most], corner| [least.min(corner), most.max(corner)]);
    let (mut digits, mut total) = (Expr::from(low), Expr::from(y) * low);
    for weight in (0..62).map(|digit| 1_i64 << digit).take_while(|&weight| weight <= width) {
        let (digit, part) = (builder.bool_var()?, builder.int_var(builder.lb(y).min(0), builder.ub(y).max(0))?);
        builder.add(part.eq(y).only_if(digit).and(part.eq(0).only_if(!digit)))?;
        (digits, total) = (digits + digit * weight, total + Expr::from(part) * weight);
    }
    let result = builder.int_var(least, most)?;
    builder.add(digits.eq(x).and(total.eq(result))).map(|()| result)
}

/// Ranks rise along the cycle, except into its one first node (Miller, Tucker and Zemlin 1960).
fn circuit(builder: &mut Builder, successors: &[IntVar]) -> Result<Constraint, Fault> {
    let count = successors.len();
    let nodes = (0..count)
        .map(|_| Ok((builder.int_var(0, count as i64)?, builder.bool_var()?)))
        .collect::<Result<Vec<_>, Fault>>()?;
    let mut parts = vec![sum(nodes.iter().map(|node| node.1)).le(1)];
    for (from, &next) in successors.iter().enumerate() {
        parts.push(next.ge(0).and(next.lt(count)));
        let arcs = (0..count).filter(|&to| to != from && builder.contains(next, to as i64));
        parts.extend(arcs.map(|to| any_of([next.ne(to).into(), nodes[to].1.into(), nodes[from].0.lt(nodes[to].0)])));
    }
    Ok(all_of(parts))
}

/// Ranks rise along each arc. Where there must be a cycle, some nodes each have an arc to another of them.
fn acyclic(graph: &Digraph, marks: Marks) -> Constraint {
    let nodes: Vec<Lit> = graph.nodes.iter().map(|node| marks.lit(node.lit())).collect();
    let fixed = graph.arcs.iter().map(|&(from, to)| (from, to, nodes[from].and(nodes[to])));
    let optional = graph.optional_arcs.iter().map(|&(from, to, arc)| (from, to, marks.lit(arc.lit())));
    let has_ends = all_of(optional.clone().map(|(from, to, arc)| arc.implies(nodes[from].and(nodes[to]))));
    let arcs: Vec<(usize, usize, Constraint)> =
        fixed.chain(optional.map(|(from, to, arc)| (from, to, arc.into()))).collect();
    let (count, same_arcs) = (nodes.len(), arcs.clone());
    let ranked = Constraint::global("acyclic", Vec::new(), move |builder, _| {
        let ranks = (0..count).map(|_| builder.int_var(0, count as i64)).collect::<Result<Vec<_>, _>>()?;
        Ok(all_of(arcs.iter().map(|(from, to, arc)| ranks[*from].lt(ranks[*to]).only_if(arc))))
    });
    let cyclic = Constraint::global("cyclic", Vec::new(), move |builder, _| {
        let (chosen, mut exits) =
            ((0..count).map(|_| builder.bool_var()).collect::<Result<Vec<_>, _>>()?, vec![Vec::new(); count]);
        same_arcs.iter().for_each(|(from, to, arc)| exits[*from].push(chosen[*to].and(arc)));
        Ok(any_of(&chosen).and(all_of(chosen.iter().zip(exits).map(|(node, exits)| node.implies(any_of(exits))))))
    });
    has_ends.and(ranked.with_negation(move || cyclic.clone()))
}

/// The load is highest where some task starts.
fn resource(tasks: &[[IntVar; 3]], capacity: IntVar, domains: &Domains) -> Constraint {
    let sizes = all_of(tasks.iter().flat_map(|task| [task[1], task[2]]).chain([capacity]).map(|size| size.ge(0)));
    if domains.value(capacity) == Some(1) && tasks.iter().all(|task| domains.ub(task[2]) <= 1) {
        let is_clear = |a: [IntVar; 3], b: [IntVar; 3]| [a[1].le(0).into(), a[2].le(0).into(), (a[0] + a[1]).le(b[0])];
        return sizes.and(all_of(pairs(tasks).map(|(a, b)| any_of(is_clear(a, b).into_iter().chain(is_clear(b, a))))));
    }
    let load =
        |time: IntVar| sum(tasks.iter().map(|task| times(task[0].le(time).and(time.lt(task[0] + task[1])), task[2])));
    sizes.and(all_of(tasks.iter().map(|task| load(task[0]).le(capacity))))
}

fn cost(x: IntVar, y: IntVar, price: &Price) -> Expr {
    let capped = |distance: u64| distance.min(1 << 62) as i64;
    match price {
        Price::ByDistance(costs) => {
            sum((0..).zip(costs).map(|(distance, &cost)| Expr::from(at_distance(x, y, distance)) * cost))
        }
        Price::IfCloser { distance, cost } => Expr::from(!apart(x, y, capped(*distance))) * *cost,
        Price::UnlessDistance { distance, cost } => Expr::from(!at_distance(x, y, capped(*distance))) * *cost,
        Price::Table(rows) => {
            sum(rows.iter().map(|&((left, right), cost)| Expr::from(x.eq(left).and(y.eq(right))) * cost))
        }
    }
}
