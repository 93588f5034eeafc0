//! A *switch* is a variable of two adjacent values. FlatZinc has a Boolean, its integer and its negation as three
//! variables, where the engine has one: so they become views `±root + offset` here. Equal integers are left to presolve.

use tautline::{MAX_VALUE, MIN_VALUE};
use tautline_io::Result;

use super::item::{Body, Item, Linear, Link, Relation, Test};
use crate::poll::Poll;
use crate::syntax::{Instance, Var, ZERO};

/// Only switches this near to zero become views, which keeps the arithmetic on them far from overflow.
const NEAR: i64 = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct View {
    pub root: Var,
    pub scale: i64,
    pub offset: i64,
}

/// What is known of a root and its views.
#[derive(Clone, Copy)]
struct Class {
    low: i64,
    high: i64,
    size: usize,
}

/// A union-find forest whose edges are views.
pub(super) struct Switches {
    parents: Vec<View>,
    classes: Vec<Class>,
    path: Vec<Var>,
}

impl Switches {
    /// Absorbs the items that only define views, and restates all others in terms of roots.
    pub fn simplify(instance: &Instance, items: &mut [Item], poll: &Poll) -> Result<Self> {
        let classes = instance.variables.iter().map(|variable| {
            let (low, high) = variable.domain.as_ref().map_or((MIN_VALUE, MAX_VALUE), |domain| domain.bounds());
            Class { low: low.max(MIN_VALUE), high: high.min(MAX_VALUE), size: 1 }
        });
        let parents = poll.collect((0..instance.variables.len()).map(|root| View { root, scale: 1, offset: 0 }))?;
        let mut switches = Self { parents, classes: poll.collect(classes)?, path: Vec::new() };
        for item in &mut *items {
            poll.step(item.size)?;
            if switches.absorb(item) {
                (item.body, item.condition) = (Body::Absorbed, Test::TRUE);
            }
        }
        poll.each(0..switches.parents.len(), |var| _ = switches.find(var))?;
        items.iter_mut().try_for_each(|item| poll.step(item.size).map(|()| switches.restate(item)))?;
        Ok(switches)
    }

    /// How `var` follows from its root.
    pub fn view(&self, var: Var) -> View {
        self.parents[var]
    }

    /// The bounds of a root within which all its views keep their own.
    pub fn bounds(&self, root: Var) -> (i64, i64) {
        (self.classes[root].low, self.classes[root].high)
    }

    /// Whether a root has two values, so that one literal says all about it.
    pub fn is_switch(&self, root: Var) -> bool {
        self.classes[root].high - self.classes[root].low == 1
    }

    /// If a test tells the two values of a switch apart, whether it accepts the upper one.
    pub fn direction(&self, test: Test) -> Option<bool> {
        let (low, high) = self.bounds(test.var);
        (self.is_switch(test.var) && test.accepts(low) != test.accepts(high)).then(|| test.accepts(high))
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    fn find(&mut self, var: Var) -> View {
        let mut root = var;
        while self.parents[root].root != root {
            self.path.push(root);
            root = self.parents[root].root;
        }
        while let Some(child) = self.path.pop() {
            let View { root: parent, scale, offset } = self.parents[child];
            let above = self.parents[parent];
            self.parents[child] = View { root, scale: scale * above.scale, offset: scale * above.offset + offset };
        }
        self.parents[var]
    }

    /// Whether the item now holds through views and bounds alone.
    fn absorb(&mut self, item: &Item) -> bool {
        let required = item.condition == Test::TRUE;
        match &item.body {
            Body::Test(test) if required => {
                let test = self.test(*test);
                self.narrow(test)
            }
            Body::Test(test) if item.link == Link::Equivalent => {
                let (test, condition) = (self.test(*test), self.test(item.condition));
                let (Some((a, first)), Some((b, second))) = (self.truth(test), self.truth(condition)) else {
                    return false;
                };
                self.unite((a, test.var), (-b, condition.var), second - first)
            }
            Body::Linear(linear) if required && linear.relation == Relation::Equal && linear.terms.len() <= 3 => {
                let mut linear = linear.clone();
                self.linear(&mut linear);
                matches!(linear.terms[..], [x, y] if self.unite(x, y, linear.limit))
            }
            _ => false,
        }
    }

    /// The truth of a test on a switch, as `weight · root + constant`.
    fn truth(&self, test: Test) -> Option<(i128, i128)> {
        let (low, high) = self.bounds(test.var);
        self.direction(test).map(|rises| if rises { (1, (-low).into()) } else { (-1, high.into()) })
    }

    /// Takes a test on a root into its bounds, if it is about bounds.
    fn narrow(&mut self, test: Test) -> bool {
        let class = &mut self.classes[test.var];
        match test.relation {
            _ if test.var == ZERO => return test.accepts(0),
            Relation::AtMost => class.high = class.high.min(test.value),
            Relation::Above => class.low = class.low.max(test.value + 1),
            Relation::Equal => (class.low, class.high) = (class.low.max(test.value), class.high.min(test.value)),
            Relation::NotEqual => return false,
        }
        true
    }

    /// Makes one switch a view of the other so that their weighted sum is `total`, if that can be done.
    fn unite(&mut self, x: (i128, Var), y: (i128, Var), total: i128) -> bool {
        let ((own_weight, child), (weight, root)) =
            if self.classes[x.1].size < self.classes[y.1].size { (x, y) } else { (y, x) };
        let is_near = |var: Var| self.is_switch(var) && self.classes[var].low.abs() < NEAR;
        if child == root || !is_near(child) || !is_near(root) || weight.abs() != own_weight.abs() {
            return false;
        }
        let (scale, (low, high)) = ((-weight / own_weight) as i64, self.bounds(root));
        let offset = self.classes[child].low - (scale * low).min(scale * high);
        let is_one_to_one = own_weight.checked_mul(offset.into()) == Some(total);
        if is_one_to_one {
            self.classes[root].size += self.classes[child].size;
            self.parents[child] = View { root, scale, offset };
        }
        is_one_to_one
    }

    fn restate(&mut self, item: &mut Item) {
        item.condition = self.test(item.condition);
        match &mut item.body {
            Body::Test(test) => *test = self.test(*test),
            Body::Any(tests) | Body::All(tests) => {
                tests.iter_mut().for_each(|test| *test = self.test(*test));
                if let [test] = tests[..] {
                    item.body = Body::Test(test);
                }
            }
            Body::Linear(linear) => {
                self.linear(linear);
                if let Some(test) = linear.as_test() {
                    item.body = Body::Test(test);
                }
            }
            Body::Absorbed | Body::Member(..) | Body::Global(..) => {}
        }
    }

    /// The same test on a root.
    fn test(&mut self, test: Test) -> Test {
        let View { root, scale, offset } = self.find(test.var);
        Test::solving(scale.into(), root, test.relation, (test.value - offset).into())
    }

    /// Restates a sum over distinct roots that are not fixed. With weights of 64 bits nothing here can pass 128.
    fn linear(&mut self, linear: &mut Linear) {
        for (weight, var) in &mut linear.terms {
            let View { root, scale, offset } = self.find(*var);
            linear.limit -= *weight * i128::from(offset);
            (*weight, *var) = (*weight * i128::from(scale), root);
            let (low, high) = self.bounds(root);
            if let Some(product) =
                weight.checked_mul(low.into()).filter(|product| low == high && product.unsigned_abs() < 1 << 64)
            {
                (*weight, linear.limit) = (0, linear.limit - product);
            }
        }
        linear.terms.sort_unstable_by_key(|term| term.1);
        linear.terms.dedup_by(|term, kept| {
            kept.0 += if term.1 == kept.1 { term.0 } else { 0 };
            term.1 == kept.1
        });
        linear.terms.retain(|term| term.0 != 0);
    }
}
