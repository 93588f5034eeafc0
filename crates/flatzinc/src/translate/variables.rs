//! Makes the engine's variables, and gives each FlatZinc variable its view or literal.

use tautline::{IntVar, Lit, Model};
use tautline_io::Result;

use super::arguments::Operand;
use super::item::Test;
use super::sets::keep_in;
use super::switches::{Switches, View};
use crate::poll::Poll;
use crate::syntax::{Instance, Var};

#[derive(Clone, Copy)]
enum Binding {
    Int(IntVar),
    /// A switch that has its upper value where the literal holds.
    Defined(Lit),
}

/// A model under construction.
pub(super) struct Target {
    pub model: Model,
    pub switches: Switches,
    /// By root.
    bindings: Vec<Binding>,
}

impl Target {
    pub fn new(instance: &Instance, switches: Switches, definitions: &[Option<Test>], poll: &Poll) -> Result<Self> {
        let count = instance.variables.len();
        let bindings = poll.collect((0..count).map(|_| Binding::Int(0.into())))?;
        let mut target = Self { model: Model::new(), switches, bindings };

        // When nothing else guides it, the engine decides variables in the order they were made: the modeller's go first.
        let those = |introduced| (1..count).filter(move |&var| instance.variables[var].introduced == introduced);
        let mut made = vec![false; count];
        let size = |var: Var| 1 + instance.variables[var].domain.as_ref().map_or(0, |domain| domain.ranges().len());
        for var in those(false).chain(those(true)) {
            let root = target.switches.view(var).root;
            poll.step(size(root))?;
            if definitions[root].is_none() && !std::mem::replace(&mut made[root], true) {
                target.bindings[root] = Binding::Int(target.new_root(instance, root));
            }
        }
        for (root, test) in definitions.iter().enumerate() {
            poll.step(1)?;
            if let Some(test) = test {
                target.bindings[root] = Binding::Defined(target.lit(*test));
            }
        }
        for (var, variable) in instance.variables.iter().enumerate() {
            poll.step(size(var))?;
            if let Some(domain) = variable.domain.as_ref().filter(|domain| domain.ranges().len() > 1) {
                let view = target.int(var);
                keep_in(&mut target.model, view, domain, Lit::TRUE);
            }
        }
        Ok(target)
    }

    fn new_root(&mut self, instance: &Instance, root: Var) -> IntVar {
        let (low, high) = self.switches.bounds(root);
        match &instance.variables[root].domain {
            _ if low == high => low.into(),
            _ if high - low == 1 => self.model.bool_var() + low,
            Some(domain) if domain.ranges().len() > 1 => self.model.int_var_from(domain.within(low, high).values()),
            _ => self.model.int_var(low..=high),
        }
    }

    /// The literal for a test on a root.
    pub fn lit(&self, test: Test) -> Lit {
        match self.bindings[test.var] {
            Binding::Int(var) => test.on(var),
            Binding::Defined(upper) => {
                let (low, high) = self.switches.bounds(test.var);
                match (test.accepts(low), test.accepts(high)) {
                    (false, true) => upper,
                    (true, false) => !upper,
                    (always, _) => always.into(),
                }
            }
        }
    }

    /// Any variable as an integer. One that was only a literal so far gets a Boolean variable now.
    pub fn int(&mut self, var: Var) -> IntVar {
        let View { root, scale, offset } = self.switches.view(var);
        let (low, high) = self.switches.bounds(root);
        match self.bindings[root] {
            // The model is infeasible, and the root's stand-in need not keep its views in range.
            _ if low > high => 0.into(),
            Binding::Int(root) => root * scale + offset,
            Binding::Defined(upper) => (self.model.reify(upper) + low) * scale + offset,
        }
    }

    pub fn operand(&mut self, operand: Operand) -> IntVar {
        match operand {
            Operand::Var(var) => self.int(var),
            Operand::Constant(value) => value.into(),
        }
    }

    /// The engine's variable behind `var`, if it has one of its own.
    pub fn existing(&self, var: Var) -> Option<IntVar> {
        match self.bindings[self.switches.view(var).root] {
            Binding::Int(root) => Some(root),
            Binding::Defined(_) => None,
        }
    }
}
