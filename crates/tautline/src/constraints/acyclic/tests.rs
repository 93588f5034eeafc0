use fastrand::Rng;

use super::*;
use crate::oracle::{Consistency, Oracle};
use crate::{Assignment, BoolVar, Error, Limits, Model, Presolve, Settings, Status, any_of, weighted_sum};

/// The meaning, by taking away arcs that no arc leads to.
fn is_acyclic(graph: &Digraph, values: &Assignment) -> bool {
    let has_ends = |&(from, to): &(usize, usize)| values.is_true(graph.nodes[from]) && values.is_true(graph.nodes[to]);
    let chosen = graph.optional_arcs.iter().filter(|arc| values.is_true(arc.2));
    let mut arcs: Vec<_> = chosen.map(|&(from, to, _)| (from, to)).collect();
    if !arcs.iter().all(has_ends) {
        return false;
    }
    arcs.extend(graph.arcs.iter().copied().filter(has_ends));
    for _ in 0..arcs.len() {
        let before = arcs.clone();
        arcs.retain(|&(from, _)| before.iter().any(|&(_, to)| to == from));
    }
    arcs.is_empty()
}

#[test]
fn acyclic_is_domain_consistent() {
    Oracle::new().consistency(Consistency::Domain).cases(300).check_meaning(|case| {
        let mut graph = Digraph::new();
        let last = case.size(0..=4);
        for _ in 0..=last {
            graph.optional_node(case.bool_var());
        }
        for _ in 0..case.size(0..=6) {
            graph.arc(case.size(0..=last), case.size(0..=last));
        }
        for _ in 0..case.size(0..=3) {
            graph.optional_arc(case.size(0..=last), case.size(0..=last), case.bool_var());
        }
        (acyclic(&graph), move |values: &Assignment| is_acyclic(&graph, values))
    });
}

#[test]
fn the_worker_and_the_general_search_agree() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (mut model, mut graph, nodes) = (Model::new(), Digraph::new(), rng.usize(2..=14));
        for _ in 0..nodes {
            let _ = if rng.u8(..12) == 0 { graph.node() } else { graph.optional_node(model.bool_var()) };
        }
        for _ in 0..rng.usize(..5 * nodes) {
            let from = rng.usize(..nodes);
            let to = (from + rng.usize(1..nodes)) % nodes;
            if rng.u8(..4) == 0 { graph.optional_arc(from, to, model.bool_var()) } else { graph.arc(from, to) }
        }
        let items: Vec<BoolVar> = graph.items().collect();
        for _ in 0..rng.usize(..3) {
            let clause = (0..rng.usize(1..=2)).map(|_| (items[rng.usize(..items.len())], rng.bool()));
            model.add(any_of(clause.map(|(item, wanted)| if wanted { item } else { !item }).collect::<Vec<_>>()));
        }
        let least = rng.choice([1, 0, -2]).unwrap();
        let weights: Vec<i64> = items.iter().map(|_| rng.i64(least..=5)).collect();

        let mut plain = model.clone();
        plain.add(acyclic(&graph));
        plain.maximize(weighted_sum(&weights, &items));
        plain.strategy_mut().relaxations(false).presolve(Presolve::Off);
        let expected = plain.solve(Limits::none()).unwrap();
        let total = model.maximize_acyclic(&graph, &weights[..nodes], &weights[nodes..]);
        let outcome = model.solve(Settings::new().threads(1 + seed as usize % 2)).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (expected.status(), expected.objective()), "seed {seed}");
        if let Some(optimum) = expected.objective() {
            model.add(total.gt(optimum));
            assert_eq!(model.solve(Limits::none()).unwrap().status(), Status::Infeasible, "seed {seed}");
        }
    }
}

#[test]
fn a_node_that_is_not_optional_is_present() {
    let (mut model, mut graph) = (Model::new(), Digraph::new());
    let (always, optional) = (graph.node(), graph.optional_node(model.bool_var()));
    graph.arc(always, optional);
    graph.arc(optional, always);
    model.maximize_acyclic(&graph, &[1, 5], &[]);
    assert_eq!(model.solve(Limits::none()).unwrap().objective(), Some(1));
}

#[test]
fn a_malformed_graph_is_an_error() {
    let mut graph = Digraph::new();
    let node = graph.node();
    let mut model = Model::new();
    model.maximize_acyclic(&graph, &[1, 2], &[]);
    assert!(matches!(model.solve(Limits::none()), Err(Error::Invalid { .. })));

    graph.arc(node, 1);
    let mut model = Model::new();
    model.maximize_acyclic(&graph, &[1], &[]);
    assert!(model.solve(Limits::none()).unwrap_err().to_string().ends_with("node 1 of a graph of 1 nodes"));
}
