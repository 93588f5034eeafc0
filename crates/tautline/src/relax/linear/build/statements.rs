//! The rows that follow from each statement of a description.

use super::Builder;
use crate::clock::Interrupted;
use crate::domain::{IntVar, Lit, Relation};
use crate::propagate::{Digraph, NO_RATE, Propagator, Sourcing, Statement};
use crate::relax::linear::column::{Column, Indicator};
use crate::relax::linear::cuts::{Circuit, Precedences, Resource, Task};
use crate::relax::linear::row::Form;

/// An element or a table with more choices than this is not relaxed.
const MOST_CHOICES: usize = 2000;
/// Nor is a sourcing problem with more pairs of a supplier and a product.
const MOST_PAIRS: usize = 10_000;

impl Builder<'_> {
    pub(super) fn read_propagator(&mut self, propagator: &dyn Propagator, guard: Lit) {
        let mut is_linear = !self.is_full();
        let summary = is_linear.then(|| {
            propagator.statements(self.domains, |statement, condition| {
                is_linear &=
                    matches!(statement, Statement::Linear { relation: Relation::AtMost | Relation::Equal, .. });
                if !self.domains.is_false(condition) {
                    self.read(statement, &[guard, condition]);
                }
            })
        });
        if !is_linear || summary.is_none_or(|summary| !summary.is_exact) {
            propagator.scope().iter().for_each(|var| self.is_kept[var.index()] = true);
        }
    }

    fn read(&mut self, statement: Statement, conditions: &[Lit; 2]) {
        let (domains, is_certain) = (self.domains, conditions.iter().all(|&lit| self.domains.is_true(lit)));
        statement.inequalities(domains, |sum, _| {
            let sum = match sum.range(domains) {
                Ok((_, most)) if most > 0 => sum.without_fixed(domains),
                _ => return,
            };
            sum.terms.iter().for_each(|term| self.is_constrained[term.index()] |= is_certain);
            let condition = conditions.iter().find(|&&lit| !domains.is_true(lit));
            if let Some((&condition, (tail, head))) = condition.zip(sum.as_two_sides(domains))
                && conditions.iter().any(|&lit| domains.is_true(lit))
            {
                let indicator = self.indicator(condition);
                self.differences.push((indicator, [head, tail]));
            }
            let form = self.form(sum.constant, sum.terms.iter().map(|&term| (1, term)));
            self.add_row(form, conditions);
        });
        match statement {
            Statement::Clause(lits) => self.add_clause(lits, conditions),
            Statement::AtMostOne(lits) => self.add_count(lits.iter().copied(), 1, conditions),
            Statement::Changes { old, most } => {
                self.add_count(old.iter().map(|&(var, value)| var.ne(value)), most, conditions);
            }
            Statement::Maximum { result, vars } => self.add_maximum(result, vars, conditions),
            Statement::Product { result, x, y } => self.add_product(result, x, y, conditions),
            _ if !is_certain => {}
            Statement::Element { result, array, index } => self.elements.push((result, array.to_vec(), index)),
            Statement::Table { vars, values, cells } => self.add_table(vars, values, cells),
            Statement::Spaced { vars, distance } if distance > 0 => self.add_spaced(vars, distance),
            Statement::Distinct { vars, spared } => self.distinct.push((vars.to_vec(), spared.to_vec())),
            Statement::Sourcing { total, problem, counts } if self.focus.is_empty() => {
                self.add_sourcing(total, problem, counts)
            }
            Statement::Circuit(successors) => self.add_circuit(successors),
            Statement::Acyclic(graph) => self.add_acyclic(graph),
            Statement::Resource { tasks, capacity } => self.add_resource(tasks, capacity),
            _ => {}
        }
    }

    fn add_count(&mut self, lits: impl Iterator<Item = Lit>, most: usize, conditions: &[Lit]) {
        let mut form = Form::constant(-(most as i128));
        lits.for_each(|lit| self.add_literal(&mut form, lit, 1));
        self.add_row(form, conditions);
    }

    /// That the result is at least each is among the statement's inequalities. This bounds it from above.
    fn add_maximum(&mut self, result: IntVar, vars: &[IntVar], conditions: &[Lit]) {
        let domains = self.domains;
        let floor = vars.iter().map(|&var| domains.lb(var)).max().unwrap_or(0);
        let rising: Vec<IntVar> = vars.iter().copied().filter(|&var| domains.ub(var) > floor).collect();
        let form = match rising[..] {
            [first, ..] if rising.iter().all(|var| var.index() == first.index()) => {
                // A convex function of one variable lies below its secant.
                let var = domains.var(first.index());
                let [low, high] = [domains.lb(var), domains.ub(var)];
                let [left, right] = [low, high].map(|end| rising.iter().map(|x| x.image(end)).fold(floor, i64::max));
                let constant = i128::from(right) * i128::from(low) - i128::from(left) * i128::from(high);
                self.form(constant, [(high - low, result), (left - right, var)])
            }
            _ => {
                let lows: i128 = rising.iter().map(|&var| i128::from(domains.lb(var))).sum();
                self.form(lows - i128::from(floor), rising.iter().map(|&var| (-1, var)).chain([(1, result)]))
            }
        };
        self.add_row(form, conditions);
    }

    /// The envelope of McCormick (1976): `(x − a)·(y − b)` has a known sign at each corner `(a, b)` of the bounds.
    fn add_product(&mut self, result: IntVar, x: IntVar, y: IntVar, conditions: &[Lit]) {
        let ends = |var: IntVar| [(self.domains.lb(var), 1), (self.domains.ub(var), -1)];
        for ((a, along_x), (b, along_y)) in ends(x).map(|a| ends(y).map(|b| (a, b))).into_iter().flatten() {
            let product = self.form(i128::from(a) * i128::from(b), [(1, result), (-b, x), (-a, y)]);
            self.add_row(if along_x == along_y { product.negated() } else { product }, conditions);
        }
    }

    /// An indicator for each place is dear. It pays if other rows speak of the places too, or lean on the result.
    pub(super) fn add_elements(&mut self) -> Result<(), Interrupted> {
        let mut literals = vec![0; if self.elements.is_empty() { 0 } else { self.domains.var_count() }];
        self.literals
            .known
            .iter()
            .for_each(|lit| literals.get_mut(lit.var()).into_iter().for_each(|count| *count += 1));
        for (result, array, index) in std::mem::take(&mut self.elements) {
            let places = self.domains.size(index);
            let pays = self.is_constrained[result.index()] || 2 * literals[index.index()] >= places;
            if pays && places <= MOST_CHOICES as u64 && !self.is_full() {
                self.add_element(result, &array, index);
            }
            self.clock.spend(1)?;
        }
        Ok(())
    }

    fn add_element(&mut self, result: IntVar, array: &[IntVar], index: IntVar) {
        let domains = self.domains;
        let (mut above, mut below) = (self.form(0, [(-1, result)]), self.form(0, [(1, result)]));
        for (place, &entry) in (0..).zip(array).filter(|&(place, _)| domains.contains(index, place)) {
            self.add_literal(&mut above, index.eq(place), domains.lb(entry).max(domains.lb(result)));
            self.add_literal(&mut below, index.eq(place), -domains.ub(entry).min(domains.ub(result)));
            if !domains.is_fixed(entry) {
                let difference = self.form(0, [(1, entry), (-1, result)]);
                self.add_equality(difference, &[index.eq(place)]);
            }
        }
        self.add_row(above, &[]);
        self.add_row(below, &[]);
    }

    /// A column for each row of the table. Those that have a value add up to that value's indicator.
    fn add_table(&mut self, vars: &[IntVar], values: &[i64], cells: &[u32]) {
        let domains = self.domains;
        self.clock.ticks += cells.len() as u64;
        let is_possible =
            |row: &&[u32]| row.iter().zip(vars).all(|(&at, &var)| domains.contains(var, values[at as usize]));
        let rows: Vec<&[u32]> = cells.chunks_exact(vars.len()).filter(is_possible).take(MOST_CHOICES + 1).collect();
        if rows.len() > MOST_CHOICES {
            return;
        }
        let (mut one, mut uses) = (Form::constant(-1), vec![Form::default(); values.len()]);
        for row in rows {
            let chosen = self.add_column(Column::Auxiliary);
            one.push(chosen, 1);
            for (&at, &var) in row.iter().zip(vars) {
                let form = &mut uses[at as usize];
                if form.terms.is_empty() {
                    self.add_literal(form, var.eq(values[at as usize]), -1);
                }
                form.push(chosen, 1);
            }
        }
        uses.into_iter().chain([one]).for_each(|form| self.add_equality(form, &[]));
    }

    /// A column for what each supplier gives of each product free, and one for what it sells.
    fn add_sourcing(&mut self, total: IntVar, problem: &Sourcing, counts: &[IntVar]) {
        if counts.len() * problem.demands.len() > MOST_PAIRS {
            return;
        }
        let mut cost = self.form(0, [(-1, total)]);
        let mut lacks: Vec<Form> = problem.demands.iter().map(|&demand| Form::constant(demand)).collect();
        for (supplier, &count) in problem.suppliers.iter().zip(counts) {
            let (opened, mut load) =
                (self.indicator(count.ge(1)), self.form(0, [(-supplier.capacity.unwrap_or(0), count)]));
            self.add_view(&mut cost, count, supplier.fee);
            cost.add_indicator(opened, supplier.setup.into());
            for (product, &demand) in problem.demands.iter().enumerate().filter(|entry| *entry.1 > 0) {
                let (included, rate, mut amount) =
                    (supplier.included[product], supplier.rates[product], Form::default());
                for is_sold in
                    [false, true].into_iter().filter(|&is_sold| if is_sold { rate != NO_RATE } else { included > 0 })
                {
                    let column = self.add_column(Column::Auxiliary);
                    self.bounds[column as usize] = [0, demand];
                    amount.push(column, 1);
                    if is_sold {
                        cost.push(column, rate.into());
                    } else {
                        let mut beyond = self.form(0, [(-included, count)]);
                        beyond.push(column, 1);
                        self.add_row(beyond, &[]);
                    }
                }
                lacks[product].add(&amount, -1);
                load.add(&amount, 1);
                amount.add_indicator(opened, (-demand).into());
                self.add_row(amount, &[]);
            }
            supplier.capacity.and_then(|_| self.add_row(load, &[]));
        }
        lacks.into_iter().chain([cost]).for_each(|form| _ = self.add_row(form, &[]));
    }

    /// The sum is at least that of the lowest values that are so far apart, and at most that of the highest.
    fn add_spaced(&mut self, vars: &[IntVar], distance: i64) {
        if self.distinct.last().is_some_and(|(last, _)| last == vars) || vars.len() < 2 {
            return;
        }
        self.distinct.push((vars.to_vec(), Vec::new()));
        for sign in [1, -1] {
            let mut lows: Vec<i64> = vars.iter().map(|&var| self.domains.lb(var * sign)).collect();
            lows.sort_unstable();
            let earliest = lows.iter().scan(i128::MIN, |free, &low| {
                let value = i128::from(low).max(*free);
                *free = value + i128::from(distance);
                Some(value)
            });
            let form = self.form(earliest.sum::<i128>(), vars.iter().map(|&var| (-sign, var)));
            self.add_row(form, &[]);
        }
    }

    fn add_circuit(&mut self, successors: &[IntVar]) {
        let (domains, nodes) = (self.domains, successors.len());
        if !self.has_room_for(successors.iter().map(|&next| domains.size(next).min(nodes as u64)).sum()) {
            return;
        }
        let mut circuit = Circuit::default();
        for &next in successors {
            let heads = (0..nodes as u32).filter(|&head| domains.contains(next, head.into()));
            circuit.arcs.push(heads.map(|head| (head, self.indicator(next.eq(i64::from(head))))));
        }
        self.structures.circuits.push(circuit);
    }

    /// Reads the loads that rise along the arcs of each circuit, from conditional differences and bounds.
    pub(super) fn find_loads(&mut self) {
        if self.structures.circuits.is_empty() {
            return;
        }
        let mut differences = std::mem::take(&mut self.differences);
        for [a, b] in std::mem::take(&mut self.literals.pairs) {
            for (cause, effect) in [(!a, b), (!b, a)].into_iter().filter(|(_, effect)| effect.is_bound()) {
                let slot = IntVar { slot: effect.code, ..IntVar::constant(0) };
                differences.push((self.indicator(cause), [slot, IntVar::constant(effect.value)]));
            }
        }
        self.clock.ticks += 20 * differences.len() as u64;
        self.structures.circuits.iter_mut().for_each(|circuit| circuit.find_loads(&differences, self.domains));
    }

    /// An arc that needs nothing but its ends counts as present with its tail: on a cycle, each node is a tail.
    fn add_acyclic(&mut self, graph: &Digraph) {
        if !self.has_room_for(graph.items().count() as u64) {
            return;
        }
        let nodes: Vec<Indicator> = graph.nodes.iter().map(|node| self.indicator(node.lit())).collect();
        let mut arcs: Vec<_> = graph.arcs.iter().map(|&(tail, head)| (tail, (head as u32, nodes[tail]))).collect();
        for &(tail, head, present) in &graph.optional_arcs {
            arcs.push((tail, (head as u32, self.indicator(present.lit()))));
            for end in [tail, head] {
                self.add_clause(&[!present.lit(), graph.nodes[end].lit()], &[]);
            }
        }
        self.clock.ticks += 4 * arcs.len() as u64;
        self.structures.precedences.push(Precedences::new(nodes.len(), &arcs));
    }

    /// All energy fits between the earliest start and the latest end. Cuts bound the starts.
    fn add_resource(&mut self, tasks: &[[IntVar; 3]], capacity: IntVar) {
        let domains = self.domains;
        let first = tasks.iter().map(|task| domains.lb(task[0])).min().unwrap_or(0);
        let last = tasks.iter().map(|task| domains.ub(task[0]) + domains.ub(task[1])).max().unwrap_or(0);
        let mut energy = self.form(0, [((first - last).min(0), capacity)]);
        let mut resource = Resource { tasks: Vec::new(), capacity: domains.ub(capacity) };
        for &[start, duration, demand] in tasks {
            let [length, height] = [duration, demand].map(|var| domains.lb(var).max(0));
            let least = self.form(-i128::from(length) * i128::from(height), [(length, demand), (height, duration)]);
            energy.add(&least, 1);
            if length > 0 && height > 0 {
                let window = [domains.lb(start), domains.ub(start)];
                resource.tasks.push(Task {
                    start: self.form(0, [(1, start)]),
                    window,
                    duration: length,
                    demand: height,
                });
            }
        }
        self.add_row(energy, &[]);
        if resource.tasks.len() > 1 && self.structures.resources.last().is_none_or(|last| !last.is_like(&resource)) {
            self.structures.resources.push(resource);
        }
    }
}
