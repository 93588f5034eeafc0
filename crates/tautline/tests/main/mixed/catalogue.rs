//! A random instance of each global constraint, with its meaning written out again.

use std::collections::BTreeSet;
use std::iter::successors;

use tautline::prelude::*;

use super::draw::{Draw, Rule, Term};

fn occurrences(values: &[i64], wanted: i64) -> i64 {
    values.iter().filter(|&&value| value == wanted).count() as i64
}

fn pairs(len: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..len).flat_map(|i| (0..i).map(move |j| (i, j)))
}

/// Whether the nodes that `counts` form one cycle, and all others are their own successors.
fn is_one_cycle(next: &[i64], counts: impl Fn(usize) -> bool) -> bool {
    let members: Vec<usize> = (0..next.len()).filter(|&node| counts(node)).collect();
    let walk = || successors(members.first().copied(), |&node| Some(next[node] as usize)).take(next.len());
    (0..next.len() as i64).all(|node| next.contains(&node)) && walk().collect::<BTreeSet<_>>().len() == members.len()
}

impl Draw {
    pub fn global(&mut self) -> Rule {
        let kinds = [
            Self::all_different,
            Self::all_different,
            Self::all_different_except,
            Self::table,
            Self::table,
            Self::relation,
            Self::predicate,
            Self::member,
            Self::regular,
            Self::inverse,
            Self::lex,
            Self::precedence,
            Self::counting,
            Self::cardinality,
            Self::distance,
            Self::changes,
            Self::choose,
            Self::acyclic,
            Self::flow,
            Self::circuit,
            Self::disjunctive,
            Self::cumulative,
        ];
        let more = [Self::sequence, Self::sequence, Self::reservoir, Self::rectangles, Self::bin_packing, Self::routes];
        let kinds = if self.has_intervals && self.rng.bool() { &more[..] } else { &kinds };
        kinds[self.rng.usize(..kinds.len())](self)
    }

    fn strength(&mut self) -> Strength {
        [Strength::Auto, Strength::Value, Strength::Bounds, Strength::Domain][self.rng.usize(..4)]
    }

    fn all_different(&mut self) -> Rule {
        let (terms, strength) = (self.terms(0..=6), self.strength());
        Rule::of(&format!("all_different {strength:?}"), &terms, all_different_with(&terms, strength), |v| {
            pairs(v.len()).all(|(i, j)| v[i] != v[j])
        })
    }

    fn all_different_except(&mut self) -> Rule {
        let terms = self.terms(0..=6);
        Rule::of("all_different_except 0", &terms, all_different_except(&terms, [0]), |v| {
            pairs(v.len()).all(|(i, j)| v[i] == 0 || v[i] != v[j])
        })
    }

    fn table(&mut self) -> Rule {
        let (terms, allowed) = (self.terms(0..=4), self.rng.bool());
        let count = self.rng.usize(..=5usize.pow(terms.len() as u32)) >> self.rng.u8(..4);
        let rows: Vec<Vec<i64>> = (0..count).map(|_| self.numbers(terms.len(), -1..=3)).collect();
        let constraint = if allowed { table(&terms, &rows) } else { forbidden(&terms, &rows) };
        let name = format!("table of {count} rows, allowed: {allowed}");
        Rule::of(&name, &terms, constraint, move |v| rows.iter().any(|row| row == v) == allowed)
    }

    fn relation(&mut self) -> Rule {
        use ArcConsistency::*;
        let (terms, algorithm) = (self.terms(2..=2), [Ac1, Ac3, Ac4, Bitwise][self.rng.usize(..4)]);
        let listed: Vec<(i64, i64)> = (0..20).map(|_| (self.rng.i64(-1..=4), self.rng.i64(-1..=4))).collect();
        let (name, copy) = (format!("{algorithm:?} {listed:?}"), listed.clone());
        // A closure is asked about every pair, which is slow where a function is an argument.
        let relation = if self.rng.bool() && terms.iter().all(|term| !term.text.contains('(')) {
            BinaryRelation::from_fn(move |a, b| copy.contains(&(a, b)))
        } else {
            BinaryRelation::from_pairs(copy)
        };
        let constraint = relation.algorithm(algorithm).between(&terms[0], &terms[1]);
        Rule::of(&name, &terms, constraint, move |v| listed.contains(&(v[0], v[1])))
    }

    fn predicate(&mut self) -> Rule {
        let (terms, modulus) = (self.views(0..=4).1, self.rng.i64(2..=4));
        let test = move |v: &[i64]| v.iter().fold(0, |hash, value| 7 * hash + value * value) % modulus == 0;
        Rule::of(&format!("hash modulo {modulus}"), &terms, predicate(&terms, test), test)
    }

    fn member(&mut self) -> Rule {
        let (term, set) = ([self.function()], self.numbers(5, -3..=9));
        Rule::of(&format!("member {set:?}"), &term, member(&term[0], set.clone()), move |v| set.contains(&v[0]))
    }

    fn regular(&mut self) -> Rule {
        // State 3 rejects.
        let (terms, targets) = (self.terms(0..=6), self.numbers(12, 0..=3));
        let add =
            |automaton: Automaton, (n, &to): (usize, &i64)| automaton.transition(n / 4, n as i64 % 4, to as usize);
        let automaton = targets.iter().enumerate().fold(Automaton::new(0).accept(0).accept(2), add);
        Rule::of(&format!("regular {targets:?}"), &terms, regular(&terms, &automaton), move |v| {
            let step = |state: i64, symbol: &i64| {
                (state < 3 && (0..4).contains(symbol)).then(|| targets[(4 * state + symbol) as usize])
            };
            matches!(v.iter().try_fold(0, step), Some(0 | 2))
        })
    }

    fn inverse(&mut self) -> Rule {
        let len = self.rng.usize(0..=3);
        let terms = self.terms(2 * len..=2 * len);
        Rule::of("inverse", &terms, inverse(&terms[..len], &terms[len..]), move |v| {
            (0..len).all(|i| (0..len).any(|j| v[i] == j as i64 && v[len + j] == i as i64))
        })
    }

    fn lex(&mut self) -> Rule {
        let terms = self.terms(0..=7);
        let (first, second) = terms.split_at((terms.len() + self.rng.usize(..2)) / 2);
        let len = first.len();
        if self.rng.bool() {
            Rule::of(&format!("lex_le at {len}"), &terms, lex_le(first, second), move |v| v[..len] <= v[len..])
        } else {
            Rule::of(&format!("lex_lt at {len}"), &terms, lex_lt(first, second), move |v| v[..len] < v[len..])
        }
    }

    fn precedence(&mut self) -> Rule {
        let (terms, chain) = (self.terms(0..=6), self.numbers(3, 0..=3));
        Rule::of(&format!("value_precedence {chain:?}"), &terms, value_precedence(&terms, chain.clone()), move |v| {
            chain.windows(2).all(|pair| (0..v.len()).all(|i| v[i] != pair[1] || v[..i].contains(&pair[0])))
        })
    }

    fn counting(&mut self) -> Rule {
        let (terms, times, value) = (self.terms(0..=6), self.rng.i64(0..=2), self.rng.i64(0..=2));
        if self.rng.bool() {
            let name = format!("at_least {times} of {value}");
            Rule::of(&name, &terms, at_least(times, &terms, value), move |v| occurrences(v, value) >= times)
        } else {
            let name = format!("at_most {times} of {value}");
            Rule::of(&name, &terms, at_most(times, &terms, value), move |v| occurrences(v, value) <= times)
        }
    }

    fn cardinality(&mut self) -> Rule {
        let (terms, strength) = (self.terms(2..=7), self.strength());
        if self.rng.bool() {
            let listed = self.numbers(2, 0..=2);
            let constraint = global_cardinality_with(&terms[2..], listed.iter().copied().zip(&terms), strength);
            return Rule::of(&format!("global_cardinality {strength:?} {listed:?}"), &terms, constraint, move |v| {
                (0..2).all(|i| occurrences(&v[2..], listed[i]) == v[i])
            });
        }
        let ranges: Vec<_> = (0..3).map(|value| (value, self.rng.i64(-1..=1)..=self.rng.i64(1..=3))).collect();
        let constraint = distribute_with(&terms, ranges.clone(), strength);
        Rule::of(&format!("distribute {strength:?} {ranges:?}"), &terms, constraint, move |v| {
            ranges.iter().all(|(value, range)| range.contains(&occurrences(v, *value)))
        })
    }

    fn distance(&mut self) -> Rule {
        let ((vars, terms), d) = (self.views(2..=4), self.rng.i64(0..=2));
        let (gap, of_pair) = (|v: &[i64], i: usize, j: usize| (v[i] - v[j]).abs(), distance(vars[0], vars[1]));
        match self.rng.u8(..5) {
            0 => Rule::of(&format!("distance ≥ {d}"), &terms[..2], of_pair.ge(d), move |v| gap(v, 0, 1) >= d),
            1 => Rule::of(&format!("distance ≤ {d}"), &terms[..2], of_pair.le(d), move |v| gap(v, 0, 1) <= d),
            2 => Rule::of(&format!("distance = {d}"), &terms[..2], of_pair.eq(d), move |v| gap(v, 0, 1) == d),
            3 => Rule::of(&format!("spaced {d}"), &terms, spaced(&vars, d), move |v| {
                pairs(v.len()).all(|(i, j)| gap(v, i, j) >= d)
            }),
            _ => Rule::of(&format!("separated {d}"), &terms, separated(&vars[..2], &vars[2..], d), move |v| {
                (0..2).all(|i| (2..v.len()).all(|j| gap(v, i, j) >= d))
            }),
        }
    }

    fn changes(&mut self) -> Rule {
        let ((vars, terms), old, most) = (self.views(0..=5), self.numbers(5, 0..=2), self.rng.usize(..4));
        let constraint = changes_at_most(vars.into_iter().zip(old.clone()), most);
        Rule::of(&format!("changes_at_most {most} from {old:?}"), &terms, constraint, move |v| {
            v.iter().zip(&old).filter(|(new, old)| new != old).count() <= most
        })
    }

    fn choose(&mut self) -> Rule {
        let ((items, mut terms), weights, count) = (self.booleans(4), self.numbers(4, -2..=4), self.rng.usize(..4));
        terms.push(self.view().1);
        let constraint = choose(count, &items).reaching(&weights, &terms[4]);
        Rule::of(&format!("choose {count} of {weights:?}"), &terms, constraint, move |v| {
            occurrences(&v[..4], 1) == count as i64 && (0..4).map(|i| weights[i] * v[i]).sum::<i64>() >= v[4]
        })
    }

    /// Node 0 is optional, and so is each arc.
    fn acyclic(&mut self) -> Rule {
        let (present, terms) = self.booleans(6);
        let arcs: Vec<(usize, usize)> = (0..5).map(|_| (self.rng.usize(..4), self.rng.usize(..4))).collect();
        let mut graph = Digraph::new();
        graph.optional_node(present[5]);
        (1..4).for_each(|_| _ = graph.node());
        arcs.iter().zip(&present).for_each(|(&(from, to), &present)| graph.optional_arc(from, to, present));
        Rule::of(&format!("acyclic {arcs:?}"), &terms, acyclic(&graph), move |v| {
            let mut left: Vec<(usize, usize)> = (0..5).filter(|&arc| v[arc] == 1).map(|arc| arcs[arc]).collect();
            let has_its_ends = v[5] == 1 || left.iter().all(|&(from, to)| from != 0 && to != 0);
            while let Some(first) = left.iter().position(|arc| left.iter().all(|other| other.1 != arc.0)) {
                left.remove(first);
            }
            has_its_ends && left.is_empty()
        })
    }

    fn flow(&mut self) -> Rule {
        let ((vars, terms), costs) = (self.views(3..=6), self.numbers(6, -1..=2));
        let (supply, costed) = (self.rng.i64(0..=2), self.rng.bool());
        let supplies = [supply, 0, -supply];
        let ends: Vec<[usize; 2]> = (0..vars.len()).map(|_| [self.rng.usize(..3), self.rng.usize(..3)]).collect();
        let mut network = Network::new();
        supplies.iter().for_each(|&supply| _ = network.node(supply));
        for arc in 1..vars.len() {
            network.arc_with_cost(ends[arc][0], ends[arc][1], vars[arc], costs[arc]);
        }
        let constraint = if costed { min_cost_flow(&network, vars[0]) } else { flow(&network) };
        Rule::of(&format!("flow {supply} {ends:?} {costs:?} {costed}"), &terms, constraint, move |v| {
            let through =
                |node, end: usize| (1..v.len()).filter(|&arc| ends[arc][end] == node).map(|arc| v[arc]).sum::<i64>();
            (0..3).all(|node| through(node, 0) - through(node, 1) == supplies[node])
                && (!costed || (1..v.len()).map(|arc| costs[arc] * v[arc]).sum::<i64>() == v[0])
        })
    }

    fn circuit(&mut self) -> Rule {
        let terms = self.terms(0..=4);
        if self.rng.bool() {
            Rule::of("circuit", &terms, circuit(&terms), |v| is_one_cycle(v, |_| true))
        } else {
            Rule::of("subcircuit", &terms, subcircuit(&terms), |v| is_one_cycle(v, |node| v[node] != node as i64))
        }
    }

    fn disjunctive(&mut self) -> Rule {
        let len = self.rng.usize(0..=4);
        let terms = [self.terms(len..=len), self.sizes(len)].concat();
        Rule::of("disjunctive", &terms, disjunctive(&terms[..len], &terms[len..]), move |v| {
            let (starts, durations) = v.split_at(len);
            let end = |task: usize| starts[task] + durations[task];
            durations.iter().all(|&duration| duration >= 0)
                && pairs(len).all(|(i, j)| starts[i].max(starts[j]) >= end(i).min(end(j)))
        })
    }

    fn cumulative(&mut self) -> Rule {
        let len = self.rng.usize(0..=4);
        let terms = [self.terms(len..=len), self.sizes(2 * len + 1)].concat();
        let constraint = cumulative(&terms[..len], &terms[len..2 * len], &terms[2 * len..3 * len], &terms[3 * len]);
        Rule::of("cumulative", &terms, constraint, move |v| {
            let running = |time: i64| (0..len).filter(move |&task| (v[task]..v[task] + v[len + task]).contains(&time));
            v[len..].iter().all(|&size| size >= 0)
                && v[..len].iter().all(|&time| running(time).map(|task| v[2 * len + task]).sum::<i64>() <= v[3 * len])
        })
    }

    /// The terms are the start, the length and the presence of each.
    fn intervals(&mut self, count: usize) -> (Vec<Interval>, Vec<Term>) {
        let (mut intervals, mut terms) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let (start, (present, presence)) = (self.view(), self.booleans(1));
            let length = if self.rng.u8(..4) == 0 { self.view() } else { constant(self.rng.i64(0..=2)) };
            let (present, presence) =
                if self.rng.bool() { (present[0], presence[0].clone()) } else { (BoolVar::TRUE, constant(1).1) };
            intervals.push(Interval::optional(start.0, length.0, present));
            terms.extend([start.1, length.1, presence]);
        }
        (intervals, terms)
    }

    fn sequence(&mut self) -> Rule {
        let (count, most) = (self.rng.usize(0..=4), self.rng.i64(0..=2));
        let ((intervals, terms), setups) = (self.intervals(count), self.numbers(16, 0..=most));
        let constraint = no_overlap_with_setups(intervals, |a, b| setups[4 * a + b]);
        Rule::of(&format!("no_overlap {setups:?}"), &terms, constraint, move |v| {
            let mut order: Vec<usize> = (0..count).filter(|task| v[3 * task + 2] == 1).collect();
            order.sort_by_key(|task| (v[3 * task], v[3 * task + 1]));
            v.chunks(3).all(|task| task[1] >= 0)
                && order
                    .windows(2)
                    .all(|pair| v[3 * pair[0]] + v[3 * pair[0] + 1] + setups[4 * pair[0] + pair[1]] <= v[3 * pair[1]])
        })
    }

    fn reservoir(&mut self) -> Rule {
        let (len, initial) = (self.rng.usize(0..=3), self.rng.i64(0..=3));
        let terms = self.terms(2 * len..=2 * len);
        Rule::of(
            &format!("reservoir from {initial}"),
            &terms,
            reservoir(&terms[..len], &terms[len..], initial, 0..=4),
            move |v| {
                let level = |time: i64| {
                    initial + (0..len).filter(|&event| v[event] <= time).map(|event| v[len + event]).sum::<i64>()
                };
                v[..len].iter().all(|&time| (0..=4).contains(&level(time)))
            },
        )
    }

    fn rectangles(&mut self) -> Rule {
        let len = self.rng.usize(0..=3);
        let (sides, terms) = self.intervals(2 * len);
        Rule::of("no_overlap_2d", &terms, no_overlap_2d(&sides[..len], &sides[len..]), move |v| {
            let meet = |a: usize, b: usize| {
                [(a, b), (b, a)].iter().all(|&(a, b)| v[3 * a + 2] == 1 && v[3 * a] < v[3 * b] + v[3 * b + 1])
            };
            v.chunks(3).all(|side| side[1] >= 0) && pairs(len).all(|(a, b)| !(meet(a, b) && meet(len + a, len + b)))
        })
    }

    fn bin_packing(&mut self) -> Rule {
        let (terms, sizes) = (self.terms(3..=6), self.numbers(3, 0..=2));
        Rule::of(&format!("bin_packing {sizes:?}"), &terms, bin_packing(&terms[..3], &sizes, &terms[3..]), move |v| {
            let load = |bin: usize| (0..3).filter(|&item| v[item] == bin as i64).map(|item| sizes[item]).sum::<i64>();
            v[..3].iter().all(|&bin| (0..v.len() as i64 - 3).contains(&bin))
                && (3..v.len()).all(|place| v[place] == load(place - 3))
        })
    }

    fn routes(&mut self) -> Rule {
        let ((lits, terms), vehicles) = (self.booleans(6), self.rng.usize(1..=2));
        let arcs = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 2)]
            .into_iter()
            .zip(lits)
            .map(|((from, to), lit)| (from, to, lit));
        Rule::of(&format!("{vehicles} routes"), &terms, routes_of_arcs(arcs, vehicles), move |v| {
            v == [1, 0, 0, 1, 1, 0] || v == [1, 1, 0, 0, 0, 1] || vehicles == 2 && v == [1, 1, 1, 1, 0, 0]
        })
    }
}

fn constant(value: i64) -> (IntVar, Term) {
    (value.into(), Term::of(&value.to_string(), &[], value.into(), move |_| Some(value)))
}
