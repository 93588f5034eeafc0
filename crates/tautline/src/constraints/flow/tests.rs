use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::oracle::{Case, Consistency, Oracle};
use crate::prelude::*;
use crate::{Assignment, Error, MAX_VALUE, MIN_VALUE};

/// A network beside what the tests need to judge it.
#[derive(Clone)]
struct Drawn<A> {
    network: Network<A>,
    supplies: Vec<i64>,
    ends: Vec<(usize, usize)>,
}

impl<A> Drawn<A> {
    /// The supplies are those of the `hidden` flow of each arc.
    fn new(nodes: usize, arcs: Vec<(usize, usize, A, i64, i64)>) -> Self {
        let mut supplies = vec![0; nodes];
        for &(from, to, _, _, hidden) in &arcs {
            supplies[from] += hidden;
            supplies[to] -= hidden;
        }
        let mut network = Network::new();
        supplies.iter().for_each(|&supply| _ = network.node(supply));
        let ends = arcs.iter().map(|arc| (arc.0, arc.1)).collect();
        arcs.into_iter().for_each(|(from, to, amount, cost, _)| _ = network.arc_with_cost(from, to, amount, cost));
        Self { network, supplies, ends }
    }

    fn is_balanced(&self, flows: &[i64]) -> bool {
        let mut left = self.supplies.clone();
        for (&(from, to), flow) in self.ends.iter().zip(flows) {
            left[from] -= flow;
            left[to] += flow;
        }
        left.iter().all(|&left| left == 0)
    }

    fn cost(&self, flows: &[i64]) -> i64 {
        flows.iter().zip(self.network.costs()).map(|(flow, cost)| flow * cost).sum()
    }
}

fn draw(case: &mut Case, arcs: usize, range: RangeInclusive<i64>) -> Drawn<IntVar> {
    let nodes = case.size(1..=4);
    let count = case.size(0..=arcs);
    let mut arc = |_| {
        let (from, to) = (case.size(0..=nodes - 1), case.size(0..=nodes - 1));
        (from, to, case.var(range.clone()), case.int(-3..=3), case.int(0..=1))
    };
    Drawn::new(nodes, (0..count).map(&mut arc).collect())
}

fn flows(drawn: &Drawn<IntVar>, values: &Assignment) -> Vec<i64> {
    drawn.network.amounts().iter().map(|&var| values.value(var)).collect()
}

#[test]
fn flows_match_brute_force_and_unit_arcs_are_domain_consistent() {
    for (oracle, arcs, range) in
        [(Oracle::new().consistency(Consistency::Domain), 8, 0..=1), (Oracle::new(), 5, -1..=3)]
    {
        oracle.cases(250).check_meaning(|case| {
            let drawn = draw(case, arcs, range.clone());
            (flow(&drawn.network), move |values: &Assignment| drawn.is_balanced(&flows(&drawn, values)))
        });
    }
}

#[test]
fn flows_with_costs_match_brute_force() {
    for (arcs, range) in [(7, 0..=1), (4, -1..=3)] {
        Oracle::new().cases(200).check_meaning(|case| {
            let (drawn, total) = (draw(case, arcs, range.clone()), case.var(-5..=5));
            (min_cost_flow(&drawn.network, total), move |values: &Assignment| {
                let flows = flows(&drawn, values);
                drawn.is_balanced(&flows) && drawn.cost(&flows) == values.value(total)
            })
        });
    }
}

/// The cost of each solution, with learning on and off.
fn costs(mut model: Model, network: &Network) -> Vec<i64> {
    let total = model.int_var(-100..=100);
    model.add(min_cost_flow(network, total));
    let [with, without] = [true, false].map(|learning| {
        model.strategy_mut().learning(learning);
        let mut costs: Vec<i64> = model.solutions(Limits::none()).unwrap().map(|solution| solution[total]).collect();
        costs.sort_unstable();
        costs
    });
    assert_eq!(with, without);
    with
}

#[test]
fn a_flow_with_holes() {
    let (mut model, mut network) = (Model::new(), Network::new());
    let [s, m, t] = [3, 0, -3].map(|supply| network.node(supply));
    network.arc_with_cost(s, m, model.int_var_from([0, 2, 3]), 1);
    network.arc_with_cost(m, t, model.int_var(0..=3), 1);
    network.arc_with_cost(s, t, model.int_var(0..=3), 3);
    assert_eq!(costs(model, &network), [6, 7, 9]);
}

#[test]
fn a_cycle_of_negative_cost() {
    let (mut model, mut network) = (Model::new(), Network::new());
    let [a, b] = [0, 0].map(|supply| network.node(supply));
    network.arc_with_cost(a, b, model.int_var(0..=2), -1);
    network.arc_with_cost(b, a, model.int_var(0..=2), 0);
    assert_eq!(costs(model, &network), [-2, -1, 0]);
}

#[test]
fn costs_bound_the_total_and_the_arcs_without_search() {
    let (mut model, mut network) = (Model::new(), Network::new());
    let [s, t] = [5, -5].map(|supply| network.node(supply));
    let (arcs, total) = (model.int_vars(3, 0..=4), model.int_var(0..=99));
    arcs.iter().zip([1, 2, 6]).for_each(|(&arc, cost)| _ = network.arc_with_cost(s, t, arc, cost));
    model.add(min_cost_flow(&network, total));
    let mut state = model.propagation(Limits::none()).unwrap();
    assert_eq!(state.lb(total), 6);
    assert!(state.decide(total.le(9)).unwrap());
    assert_eq!((state.ub(arcs[2]), state.lb(arcs[0])), (0, 1));
}

#[test]
fn the_widest_arcs_are_narrowed_at_once() {
    let (mut model, mut network) = (Model::new(), Network::new());
    let [s, m, t] = [MAX_VALUE, 0, -MAX_VALUE].map(|supply| network.node(supply));
    let arcs = model.int_vars(2, MIN_VALUE..=MAX_VALUE);
    network.arc(s, m, arcs[0]);
    network.arc(m, t, arcs[1]);
    model.add(flow(&network));
    assert_eq!(model.propagation(Limits::none()).unwrap().value(arcs[1]), Some(MAX_VALUE));
}

#[test]
fn unequal_supplies_are_infeasible_and_an_unknown_node_is_an_error() {
    let (mut model, mut network) = (Model::new(), Network::new());
    network.node(-1);
    model.add(flow(&network));
    assert_eq!(model.solve(Limits::none()).unwrap().status(), Status::Infeasible);
    network.arc(0, 7, model.int_var(0..=1));
    let mut other = model.clone();
    other.add(flow(&network));
    assert!(matches!(other.solve(Limits::none()), Err(Error::Invalid { cause, .. }) if cause.contains("node 7")));
}

fn random_network(rng: &mut Rng, nodes: usize, arcs: usize) -> Drawn<RangeInclusive<i64>> {
    let mut arc = |_| {
        let hidden = rng.i64(-1..=3);
        (
            rng.usize(..nodes),
            rng.usize(..nodes),
            hidden - rng.i64(0..=2)..=hidden + rng.i64(0..=2),
            rng.i64(-9..=9),
            hidden,
        )
    };
    Drawn::new(nodes, (0..arcs).map(&mut arc).collect())
}

/// A flow is cheapest if its residual graph has no cycle of negative cost.
fn is_cheapest(drawn: &Drawn<RangeInclusive<i64>>, flow: &Flow, costs: &[i64]) -> bool {
    let mut distance = vec![0; drawn.supplies.len()];
    (0..=distance.len()).any(|_| {
        let before = distance.clone();
        for (arc, &(from, to)) in drawn.ends.iter().enumerate() {
            for (step, from, to, cost) in
                [(Step::Along(arc), from, to, costs[arc]), (Step::Against(arc), to, from, -costs[arc])]
            {
                if flow.room(step) > 0 {
                    distance[to] = distance[to].min(distance[from] + cost);
                }
            }
        }
        before == distance
    })
}

#[test]
fn no_sequence_of_changes_makes_a_support_invalid() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (nodes, arcs) = (rng.usize(1..=12), rng.usize(1..=40));
        let drawn = random_network(&mut rng, nodes, arcs);
        let (mut bounds, mut flow) = (drawn.network.amounts().to_vec(), Flow::new(&drawn.network).unwrap());
        for _ in 0..40 {
            let before = flow.amounts().to_vec();
            let outcome = match rng.u8(..3) {
                0 => {
                    let step = |rng: &mut Rng| [Step::Along, Step::Against][rng.usize(..2)](rng.usize(..=arcs));
                    let cycle: Vec<Step> = (0..rng.usize(..4)).map(|_| step(&mut rng)).collect();
                    flow.push(&cycle, [-1, 1, 2, i64::MIN][rng.usize(..4)])
                }
                1 => {
                    let (arc, low) = (rng.usize(..arcs), rng.i64(-3..=6));
                    let mut wanted = bounds.clone();
                    wanted[arc] = low..=low + rng.i64(0..=2);
                    let outcome = flow.set_bounds([(arc, wanted[arc].clone())]);
                    match &outcome {
                        Err(FlowError::Infeasible(cut)) => {
                            let supply: i64 = cut.nodes.iter().map(|&node| drawn.supplies[node]).sum();
                            let least_in: i64 = cut.incoming.iter().map(|&arc| wanted[arc].start()).sum();
                            let most_out: i64 = cut.outgoing.iter().map(|&arc| wanted[arc].end()).sum();
                            assert!(cut.surplus > 0 && cut.surplus == (supply + least_in - most_out).into());
                        }
                        _ => bounds = wanted,
                    }
                    outcome
                }
                _ => {
                    let costs: Vec<i64> = (0..arcs).map(|_| rng.i64(-5..=5)).collect();
                    let outcome = flow.set_costs(&costs);
                    flow.minimize();
                    assert!(is_cheapest(&drawn, &flow, &costs), "seed {seed}");
                    outcome
                }
            };
            assert!(outcome.is_ok() || flow.amounts() == before);
            assert!(drawn.is_balanced(flow.amounts()));
            assert!(bounds.iter().zip(flow.amounts()).all(|(range, amount)| range.contains(amount)));
        }
    }
}

#[test]
fn a_stopped_search_for_a_flow_ends_at_once_and_a_stopped_descent_goes_on_later() {
    for seed in 0..5 {
        let drawn = random_network(&mut Rng::with_seed(seed), 300, 6000);
        let mut reports = 0;
        let count = |_| {
            reports += 1;
            true
        };
        let mut flow = Flow::new_while(&drawn.network, count).unwrap();
        assert!(reports > 2, "{reports}");
        for allowed in 0..reports - 1 {
            let mut calls = 0;
            let goes_on = |_| {
                calls += 1;
                calls <= allowed
            };
            assert_eq!(Flow::new_while(&drawn.network, goes_on).err(), Some(FlowError::Interrupted));
            assert_eq!(calls, allowed + 1);
        }

        let (mut cost, mut stops) = (flow.cost(), 0);
        while flow.minimize_while(|_| false) == Err(FlowError::Interrupted) {
            assert!(drawn.is_balanced(flow.amounts()) && flow.cost() <= cost);
            assert!(drawn.network.amounts().iter().zip(flow.amounts()).all(|(range, amount)| range.contains(amount)));
            (cost, stops) = (flow.cost(), stops + 1);
        }
        assert!(stops > 2 && is_cheapest(&drawn, &flow, drawn.network.costs()), "seed {seed}");
    }
}

/// Networks too large to enumerate, with side constraints that make the search learn, against plain sums.
#[test]
fn optima_match_those_of_the_decomposition() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let drawn = random_network(&mut rng, 6, 18);
        let mut model = Model::new();
        let network = drawn.network.map(|range| model.int_var(range.clone()));
        let (arcs, total) = (network.amounts(), model.int_var(-999..=999));
        for _ in 0..8 {
            model.add(arcs[rng.usize(..18)].ne(arcs[rng.usize(..18)] + rng.i64(1..=2)));
        }
        model.minimize(total);
        let mut plain = model.clone();
        plain.add(weighted_sum(network.costs(), arcs).eq(total));
        for (node, &supply) in drawn.supplies.iter().enumerate() {
            let signs: Vec<i64> =
                drawn.ends.iter().map(|&(from, to)| i64::from(from == node) - i64::from(to == node)).collect();
            plain.add(weighted_sum(&signs, arcs).eq(supply));
        }
        model.add(min_cost_flow(&network, total));
        let [ours, theirs] = [model, plain].map(|model| model.solve(Limits::none()).unwrap());
        assert_eq!((ours.status(), ours.objective()), (theirs.status(), theirs.objective()), "seed {seed}");
    }
}
