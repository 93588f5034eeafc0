//! Small random models, each kind rich in what some rule looks for.

use fastrand::Rng;

use crate::prelude::*;

pub(super) struct Draw {
    pub model: Model,
    pub vars: Vec<IntVar>,
    pub random: Rng,
    objective: Expr,
}

impl Draw {
    pub fn new(seed: u64, kind: fn(&mut Self)) -> Self {
        let mut this =
            Self { model: Model::new(), vars: Vec::new(), random: Rng::with_seed(seed), objective: 0.into() };
        kind(&mut this);
        // Something that the rule does not expect.
        match this.random.u8(..9) {
            0 => this.clause(),
            1 => this.row(),
            2 => this.global(),
            _ => {}
        }
        let objective = this.objective.clone();
        match this.random.u8(..8) {
            0 => {}
            1 => this.model.maximize(objective),
            2 => this.model.maximize(3 - 2 * objective),
            _ => this.model.minimize(objective),
        }
        this
    }

    fn ints(&mut self, count: usize, low: i64, high: i64) -> Vec<IntVar> {
        let mut var = |_| {
            let (shift, gapped) = (self.random.i64(0..=1) * self.random.i64(0..=1), self.random.u8(..5) == 0);
            self.model.int_var_from((low + shift..=high).filter(|&value| !gapped || value != low + 2))
        };
        let vars: Vec<IntVar> = (0..count).map(&mut var).collect();
        self.vars.extend(&vars);
        vars
    }

    fn alike(&mut self, count: usize, high: i64) -> Vec<IntVar> {
        let vars = self.model.int_vars(count, 0..=high);
        self.vars.extend(&vars);
        vars
    }

    fn bools(&mut self, count: usize) -> Vec<BoolVar> {
        self.alike(count, 1).into_iter().map(BoolVar::of).collect()
    }

    fn var(&mut self) -> IntVar {
        self.vars[self.random.usize(..self.vars.len())]
    }

    fn lit(&mut self) -> Lit {
        let var = self.var();
        let value = self.random.i64(self.model.domains().lb(var)..=self.model.domains().ub(var));
        [var.ge(value), var.le(value), var.eq(value), var.ne(value)][self.random.usize(..4)]
    }

    fn terms(&mut self, count: usize, most: i64) -> Expr {
        sum((0..count).map(|_| self.var() * self.random.i64(-most..=most)).collect::<Vec<_>>())
    }

    fn add_at_random(&mut self, constraint: Constraint) {
        let lit = self.lit();
        self.model.add(match self.random.u8(..6) {
            0 => constraint.only_if(lit),
            1 => constraint.iff(lit),
            _ => constraint,
        });
    }

    fn clause(&mut self) {
        let lits: Vec<Lit> = (0..self.random.usize(2..=3)).map(|_| self.lit()).collect();
        self.model.add(any_of(lits));
    }

    fn row(&mut self) {
        let (count, limit) = (self.random.usize(2..=4), self.random.i64(-3..=6));
        let terms = self.terms(count, 5);
        let row = [Expr::le, Expr::le, Expr::ge, Expr::ne][self.random.usize(..4)](terms, limit);
        self.add_at_random(row);
    }

    fn global(&mut self) {
        let [x, y, z] = [(); 3].map(|()| self.var());
        let constraint = match self.random.u8(..9) {
            0 => max([x, y]).le(z),
            1 => all_different([x, y, z]),
            2 => (x * y).ge(z),
            3 => element([x, y, z], self.var()).ge(1),
            4 => predicate([x, y], |values| (values[0] + 2 * values[1]) % 3 != 0),
            5 => cumulative([x, y, z], [2, 1, 2], [1, 1, 1], 2),
            6 => forbidden([x, y], [[0, 0], [1, 2], [2, 1]]),
            7 => (x / (y + 1)).le(z),
            _ => distance(x, y).ge(1),
        };
        self.add_at_random(constraint);
    }

    /// Sums and clauses, some of them twice.
    pub fn linear(&mut self) {
        self.ints(3, -1, 3);
        self.bools(4);
        for _ in 0..self.random.usize(1..=3) {
            self.clause();
            self.row();
            let (terms, limit, factor) = (self.terms(3, 3), self.random.i64(-1..=4), self.random.i64(1..=2));
            for _ in 0..self.random.usize(..3) {
                let compare = [Expr::le, Expr::ge, Expr::eq][self.random.usize(..5) % 3];
                let row = compare(terms.clone() * factor, limit * factor + self.random.i64(0..=2));
                self.add_at_random(row);
            }
        }
        self.objective = self.terms(4, 4);
    }

    /// Few constraints, on variables that are views or literals of others.
    pub fn aliased(&mut self) {
        self.ints(4, -2, 4);
        let switches = self.bools(4);
        for _ in 0..self.random.usize(1..=3) {
            let (x, y, lit) = (self.var(), self.var(), self.lit());
            self.model.add(x.eq(y * [1, 1, -1, 2][self.random.usize(..4)] + self.random.i64(-1..=1)));
            let switch = switches[self.random.usize(..4)];
            self.model.add(if self.random.bool() { switch.iff(lit) } else { switch.implies(lit) });
        }
        self.global();
        self.row();
        let (count, part) = (self.random.usize(..4), self.terms(2, 2));
        self.objective = self.terms(count, 3) + self.model.var_of(part) * self.random.i64(-2..=2);
    }

    pub fn equations(&mut self) {
        let vars = self.alike(3, 1100);
        let hidden = [(); 3].map(|()| self.random.i64(0..=1100));
        for _ in 0..self.random.usize(1..=3) {
            let weights = [(); 3].map(|()| self.random.i64(-6..=6) * [1, 1, 6, 10][self.random.usize(..4)]);
            let total: i64 = weights.iter().zip(hidden).map(|(weight, value)| weight * value).sum();
            self.model.add(weighted_sum(&weights, &vars).eq(total + i64::from(self.random.u8(..6) == 0)));
        }
        // This keeps the solutions few, and hides from the bounds that it does.
        for (&var, value) in vars.iter().zip(hidden) {
            self.model.add(predicate([var], move |values| (values[0] - value).abs() <= 7));
        }
        self.objective = self.terms(2, 3);
    }

    pub fn differing(&mut self) {
        let (count, high) = (self.random.usize(4..=7), self.random.i64(2..=5));
        let sparsity = if count >= 6 { 12 + self.random.u8(..2) } else { 16 };
        let vars = if self.random.u8(..4) == 0 { self.ints(count, 0, high) } else { self.alike(count, high) };
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            match self.random.u8(..sparsity) {
                0..=11 => self.model.add(vars[a].ne(vars[b])),
                12 => self.model.add(all_different([vars[a], vars[b], vars[(a + 1) % count]])),
                _ => {}
            }
        }
        self.objective = match self.random.u8(..4) {
            0 => sum(&vars[1..]),
            1 => max(&vars[1..]),
            _ => max(&vars),
        };
    }

    /// Items that need places, and places with room for some.
    pub fn matching(&mut self) {
        let (items, places) = (self.random.usize(3..=4), 3);
        let cells = self.bools(items * places);
        for row in cells.chunks(places) {
            self.model.add([any_of(row), sum(row).eq(1), sum(row).ge(2)][self.random.usize(..5) % 3].clone());
        }
        for place in 0..places {
            let column: Vec<BoolVar> = cells.iter().skip(place).step_by(places).copied().collect();
            let pairs =
                (0..items).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| any_of([!column[a], !column[b]]));
            self.model.add([all_of(pairs), sum(&column).le(1), sum(&column).le(2)][self.random.usize(..3)].clone());
        }
        self.objective = self.terms(3, 3);
    }

    pub fn parts(&mut self) {
        let mut all = Vec::new();
        for _ in 0..3 {
            self.ints(2, 0, 3);
            self.row();
            if self.random.bool() {
                self.global()
            } else {
                self.clause()
            }
            let terms = self.terms(2, 3);
            self.objective += terms;
            all.append(&mut self.vars);
        }
        self.vars = all;
    }

    pub fn precedences(&mut self) {
        let count = self.random.usize(3..=4);
        let (kept, room) = (self.bools(count), count as i64 - [1, 1, 1, 2][self.random.usize(..4)]);
        let places = self.model.int_vars(count, 0..=room);
        for _ in 0..self.random.usize(3..=6) {
            let (a, step) = (self.random.usize(..count), self.random.usize(1..count));
            let b = (a + step) % count;
            let (both, before) = (kept[a].and(kept[b]), places[a].lt(places[b]));
            let constraint = match self.random.u8(..9) {
                0 => both.and(before).only_if(self.bools(1)[0]),
                1 => before.only_if(kept[self.random.usize(..count)]),
                2 => self.model.reify(before).only_if(both),
                3 => !both,
                4 if a < b => before,
                _ => before.only_if(both),
            };
            self.model.add(constraint);
        }
        self.objective = sum(self.vars.clone().into_iter().map(|var| var * self.random.i64(-5..=1)));
        self.vars.extend(places);
    }

    pub fn pairs(&mut self) {
        let high = self.random.i64(3..=6);
        let vars = self.ints(3, 0, high);
        let mut part = Expr::default();
        for _ in 0..self.random.usize(2..=5) {
            let first = self.random.usize(..3);
            let (x, y) = (vars[first], vars[(first + self.random.usize(1..3)) % 3]);
            let (d, weight) = (self.random.i64(0..=3), self.random.i64(-1..=6));
            let cost: Expr = match self.random.u8(..13) {
                0 => distance(x, y).lt(d).into(),
                1 => abs(x - y).ne(d).into(),
                2 => x.eq(y).into(),
                3 => distance(x, y).into(),
                4 => x.eq(d).into(),
                5 => (x + d).le(y).into(),
                6 => element([3, 0, 1, 4, 0, 2, 2, 5, 1, 0, 3, 3, 1], x + y),
                7 => {
                    let gap = abs(x - y);
                    2 * Expr::from(gap.clone().eq(0)) + gap.eq(1)
                }
                hard => {
                    let relations =
                        [abs(x - y).ge(d), abs(x - y).eq(d), (x + d).le(y).or((y + d).le(x)), abs(x - 2 * y).ge(d)];
                    self.model.add(relations[usize::from(hard) % 4].clone());
                    continue;
                }
            };
            *if self.random.u8(..4) == 0 { &mut part } else { &mut self.objective } += cost * weight;
        }
        self.objective += self.model.var_of(part) * 2;
    }

    /// Variables that most constraints treat alike.
    pub fn twins(&mut self) {
        let vars = self.alike(5, 2);
        for _ in 0..self.random.usize(1..=3) {
            let (some, number) = (&vars[self.random.usize(..2)..self.random.usize(3..=5)], self.random.i64(1..=5));
            let constraint = match self.random.u8(..6) {
                0 => sum(some).eq(number),
                1 => (sum(some) - vars[4]).le(number),
                2 => any_of(some.iter().map(|var| var.eq(number % 3))),
                3 => cumulative(some, some.iter().map(|_| 1), some.iter().map(|_| 1), 2),
                4 => separated(&some[..1], &some[1..], 1),
                _ => max(some).eq(vars[4]),
            };
            self.model.add(constraint);
        }
        self.objective = sum(&vars[..self.random.usize(..=5)]) * self.random.i64(-1..=1);
    }
}
