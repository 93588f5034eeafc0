//! FlatZinc, with the predicates of `fzn-tautline`.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::identifiers;
use super::lower::Format;
use crate::domain::{Domains, IntVar, Lit, Relation, Sum};
use crate::model::Model;
use crate::propagate::{Restatement, Statement};

/// A domain with gaps is listed if it has at most so many values.
const MOST_LISTED: u64 = 1000;

/// An argument. Views and literals get their names when the domains are final.
enum Argument {
    Text(String),
    View(IntVar),
    Views(Vec<IntVar>),
}

use Argument::{Text, View, Views};

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn numbers(items: impl IntoIterator<Item = impl ToString>) -> Argument {
    Text(format!("[{}]", list(items)))
}

#[derive(Default)]
pub(super) struct FlatZinc {
    /// Each with its guard, and whether it holds or fails there.
    calls: Vec<(&'static str, Vec<Argument>, Lit, bool)>,
    /// Those that only repeat another are left out.
    seen: FxHashSet<(&'static str, Vec<IntVar>, Lit)>,
}

impl FlatZinc {
    fn on_list(&mut self, name: &'static str, vars: &[IntVar], more: Option<Argument>, guard: Lit) {
        if self.seen.insert((name, vars.to_vec(), guard)) {
            self.calls.push((name, [Views(vars.to_vec())].into_iter().chain(more).collect(), guard, true));
        }
    }
}

impl Format for FlatZinc {
    fn statement(&mut self, _: &Domains, statement: Statement, guard: Lit) -> bool {
        let (name, args) = match statement {
            Statement::Linear { terms, constant, relation } => {
                let Ok(sum) = Sum::merged(&mut terms.to_vec(), constant, |var| (var.index() == 0).then_some(0)) else {
                    return false;
                };
                let Ok(limit) = i64::try_from(-sum.constant) else { return false };
                let name = match relation {
                    Relation::AtMost => "int_lin_le",
                    Relation::Equal => "int_lin_eq",
                    Relation::NotEqual => "int_lin_ne",
                };
                let vars = sum.terms.iter().map(|term| IntVar::plain(term.index(), 0)).collect();
                (
                    name,
                    vec![
                        numbers(sum.terms.iter().map(|term| term.coefficient())),
                        Views(vars),
                        Text(limit.to_string()),
                    ],
                )
            }
            Statement::Separated { xs: &[x], ys: &[y], distance: 1 } => ("int_ne", vec![View(x), View(y)]),
            Statement::Spaced { vars, distance: 1 } => {
                self.on_list("tautline_all_different", vars, None, guard);
                return true;
            }
            Statement::Distinct { vars, spared } => {
                ("tautline_all_different_except", vec![Views(vars.to_vec()), Text(format!("{{{}}}", list(spared)))])
            }
            Statement::Maximum { result, vars } => ("array_int_maximum", vec![View(result), Views(vars.to_vec())]),
            Statement::Element { result, array, index } => {
                ("array_var_int_element", vec![View(index + 1), Views(array.to_vec()), View(result)])
            }
            Statement::DistinctCount { result, vars } => ("tautline_nvalue", vec![View(result), Views(vars.to_vec())]),
            Statement::Product { result, x, y } => ("int_times", vec![View(x), View(y), View(result)]),
            Statement::Table { vars: vars @ [_, ..], values, cells } => {
                ("tautline_table", vec![Views(vars.to_vec()), numbers(cells.iter().map(|&cell| values[cell as usize]))])
            }
            Statement::Circuit(successors) => {
                ("tautline_subcircuit", vec![Views(successors.to_vec()), Text("0".to_owned())])
            }
            Statement::Resource { tasks, capacity } => {
                let columns = (0..3).map(|field| Views(tasks.iter().map(|task| task[field]).collect()));
                ("tautline_cumulative", columns.chain([View(capacity)]).collect())
            }
            _ => return false,
        };
        self.calls.push((name, args, guard, true));
        true
    }

    fn restatement(&mut self, restatement: &Restatement, guard: Lit) -> bool {
        let zero = || Text("0".to_owned());
        self.calls.push(match *restatement {
            Restatement::Quotient { result, x, y } => ("int_div", vec![View(x), View(y), View(result)], guard, true),
            Restatement::Power { result, base, exponent } => {
                ("int_pow", vec![View(base), Text(exponent.to_string()), View(result)], guard, true)
            }
            Restatement::Inverse(forward, backward) => (
                "tautline_inverse",
                vec![Views(forward.to_vec()), zero(), Views(backward.to_vec()), zero()],
                guard,
                true,
            ),
            Restatement::Forbidden { vars: vars @ [_, ..], values, cells } => (
                "tautline_table",
                vec![Views(vars.to_vec()), numbers(cells.iter().map(|&cell| values[cell as usize]))],
                guard,
                false,
            ),
            _ => return false,
        });
        true
    }

    fn no_circuit(&mut self, successors: &[IntVar], guard: Lit) -> bool {
        self.calls.push(("tautline_subcircuit", vec![Views(successors.to_vec()), Text("0".to_owned())], guard, false));
        true
    }
}

/// The text so far, and the variables that stand for views and literals.
struct Writer {
    names: Vec<String>,
    declarations: String,
    constraints: String,
    views: FxHashMap<IntVar, String>,
    lits: FxHashMap<Lit, String>,
    helpers: usize,
}

impl Writer {
    fn helper(&mut self, domain: &str) -> String {
        self.helpers += 1;
        _ = writeln!(self.declarations, "var {domain}: aux{} :: var_is_introduced;", self.helpers);
        format!("aux{}", self.helpers)
    }

    fn call(&mut self, name: &str, args: &str) {
        _ = writeln!(self.constraints, "constraint {name}({args});");
    }

    fn view(&mut self, view: IntVar, domains: &Domains) -> String {
        let view = IntVar { owner: 0, ..view };
        match (view.index(), view.coefficient(), view.offset) {
            (0, _, value) => value.to_string(),
            (var, 1, 0) => self.names[var].clone(),
            (var, factor, offset) => self.views.get(&view).cloned().unwrap_or_else(|| {
                let name = self.helper(&format!("{}..{}", domains.lb(view), domains.ub(view)));
                self.call("int_lin_eq", &format!("[1, {}], [{name}, {}], {offset}", -factor, self.names[var]));
                self.views.entry(view).or_insert(name).clone()
            }),
        }
    }

    fn lit(&mut self, lit: Lit) -> String {
        let lit = lit.owned_by(0);
        if lit.var() == 0 {
            return lit.accepts(0).to_string();
        }
        self.lits.get(&lit).cloned().unwrap_or_else(|| {
            let (name, var) = (self.helper("bool"), self.names[lit.var()].clone());
            match (lit.is_bound(), lit.is_negative()) {
                (true, false) => self.call("int_le_reif", &format!("{}, {var}, {name}", lit.value)),
                (true, true) => self.call("int_le_reif", &format!("{var}, {}, {name}", -lit.value)),
                (false, false) => self.call("int_eq_reif", &format!("{var}, {}, {name}", lit.value)),
                (false, true) => self.call("int_ne_reif", &format!("{var}, {}, {name}", lit.value)),
            }
            self.lits.entry(lit).or_insert(name).clone()
        })
    }

    fn clause(&mut self, lits: &[Lit]) {
        let names = list(lits.iter().map(|&lit| self.lit(lit)));
        self.call("bool_clause", &format!("[{names}], []"));
    }

    fn declare(&mut self, var: IntVar, is_output: bool, domains: &Domains) {
        let mut domain = format!("{}..{}", domains.lb(var), domains.ub(var));
        if domains.has_holes(var) && domains.size(var) <= MOST_LISTED {
            domain = format!("{{{}}}", list(domains.values(var)));
        } else {
            domains.for_each_gap(var, |first, last| self.clause(&[var.lt(first), var.gt(last)]));
        }
        _ = writeln!(
            self.declarations,
            "var {domain}: {} :: {};",
            self.names[var.index()],
            if is_output { "output_var" } else { "var_is_introduced" }
        );
    }
}

impl FlatZinc {
    pub fn finish(self, model: &Model) -> String {
        let (flat, domains) = (&model.flat, model.domains());
        let mut writer = Writer {
            names: identifiers(domains),
            declarations: String::new(),
            constraints: String::new(),
            views: FxHashMap::default(),
            lits: FxHashMap::default(),
            helpers: 0,
        };
        (1..domains.var_count()).for_each(|var| writer.declare(domains.var(var), !flat.hidden[var], domains));
        flat.clauses().chain(flat.infeasible.then_some(&[][..])).for_each(|clause| writer.clause(clause));
        for (name, args, guard, holds) in self.calls {
            let args = list(args.into_iter().map(|arg| match arg {
                Text(text) => text,
                View(view) => writer.view(view, domains),
                Views(views) => format!("[{}]", list(views.into_iter().map(|view| writer.view(view, domains)))),
            }));
            let condition = writer.lit(guard);
            if !holds {
                let truth = writer.helper("bool");
                writer.call(&format!("{name}_reif"), &format!("{args}, {truth}"));
                writer.call("bool_clause", &format!("[], [{truth}, {condition}]"));
            } else if guard == Lit::TRUE {
                writer.call(name, &args);
            } else {
                writer.call(&format!("{name}_imp"), &format!("{args}, {condition}"));
            }
        }
        let hinted = list(model.hints.iter().map(|&(var, _)| writer.view(var, domains)));
        let hints = if hinted.is_empty() {
            hinted
        } else {
            format!(":: warm_start([{hinted}], [{}]) ", list(model.hints.iter().map(|hint| hint.1)))
        };
        let goal = model.objective.map_or("satisfy".to_owned(), |own| match own.maximize {
            true => format!("maximize {}", writer.view(-own.var, domains)),
            false => format!("minimize {}", writer.view(own.var, domains)),
        });
        format!("{}{}solve {hints}{goal};\n", writer.declarations, writer.constraints)
    }
}
