use fastrand::Rng;

use super::*;

/// Graphs of up to ten nodes, from empty to dense, with loops and parallel arcs.
fn graphs() -> impl Iterator<Item = (usize, Vec<[u32; 2]>)> {
    (0..400).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let nodes = rng.u32(..=10);
        let most = rng.u32(..=nodes * nodes);
        (nodes as usize, (0..rng.u32(..=most)).map(|_| [rng.u32(..nodes), rng.u32(..nodes)]).collect())
    })
}

fn directed(nodes: usize, arcs: &[[u32; 2]]) -> Adjacency {
    Adjacency::new(nodes, arcs.iter().map(|&[from, to]| (from as usize, to)))
}

/// Whether each two nodes reach each other, by the transitive closure.
fn joined(nodes: usize, arcs: impl IntoIterator<Item = [u32; 2]>) -> Vec<bool> {
    let mut reach: Vec<u32> = (0..nodes).map(|node| 1 << node).collect();
    arcs.into_iter().for_each(|[from, to]| reach[from as usize] |= 1 << to);
    for (via, from) in pairs(nodes) {
        reach[from] |= reach[via] * (reach[from] >> via & 1);
    }
    pairs(nodes).map(|(a, b)| reach[a] >> b & reach[b] >> a & 1 == 1).collect()
}

fn pairs(nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..nodes).flat_map(move |a| (0..nodes).map(move |b| (a, b)))
}

fn are_adjacent(edges: &[[u32; 2]], a: u32, b: u32) -> bool {
    a != b && (edges.contains(&[a, b]) || edges.contains(&[b, a]))
}

fn is_clique(edges: &[[u32; 2]], members: &[u32]) -> bool {
    pairs(members.len()).all(|(a, b)| a >= b || are_adjacent(edges, members[a], members[b]))
}

fn common_neighbours(nodes: usize, edges: &[[u32; 2]], members: &[u32]) -> Vec<u32> {
    (0..nodes as u32).filter(|&node| members.iter().all(|&member| are_adjacent(edges, node, member))).collect()
}

#[test]
fn lists_hold_their_entries_in_order() {
    let mut reused = Adjacency::default();
    for (nodes, arcs) in graphs() {
        let (graph, undirected) = (directed(nodes, &arcs), Adjacency::undirected(nodes, arcs.iter().copied()));
        reused.refill(nodes, arcs.iter().map(|&[from, to]| (from as usize, to)));
        assert_eq!((&reused, graph.len()), (&graph, nodes));
        for node in 0..nodes as u32 {
            let ends = |side: usize| arcs.iter().filter(move |arc| arc[side] == node).map(move |arc| arc[1 - side]);
            assert_eq!(graph.at(node as usize), ends(0).collect::<Vec<_>>());
            let mut sources: Vec<u32> = ends(1).collect();
            sources.sort_unstable();
            assert_eq!(graph.transposed(nodes).at(node as usize), sources);
            assert_eq!(undirected.at(node as usize), common_neighbours(nodes, &arcs, &[node]));
        }
    }
}

#[test]
fn a_long_grouping_can_be_stopped_at_any_report() {
    let entries = (0..20_000).map(|entry| (entry % 7, entry));
    let mut left = 0;
    let graph = loop {
        let mut allowed = 0..left;
        match Adjacency::try_new(7, entries.clone(), |_| allowed.next().map(drop).ok_or(())) {
            Ok(graph) => break graph,
            Err(()) => left += 1,
        }
    };
    assert!(left >= 10, "{left}");
    assert!((0..7).all(|node| graph.at(node).iter().copied().eq((node..20_000).step_by(7))));
}

#[test]
fn disjoint_sets_are_the_connected_components() {
    for (nodes, edges) in graphs() {
        let mut sets = DisjointSets::new(nodes);
        edges.iter().for_each(|&[a, b]| sets.unite(a as usize, b as usize));
        let expected = joined(nodes, edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
        let groups = sets.group(0..nodes);
        for node in 0..nodes {
            let members: Vec<u32> =
                (0..nodes as u32).filter(|&other| expected[node * nodes + other as usize]).collect();
            assert_eq!((sets.find(node), groups.at(members[0] as usize)), (members[0] as usize, &members[..]));
        }
    }
}

#[test]
fn strong_components_match_the_closure_and_their_witnesses_hold_them_together() {
    let mut components = StrongComponents::default();
    for (nodes, arcs) in graphs() {
        let expected = joined(nodes, arcs.iter().copied());
        let graph = directed(nodes, &arcs);
        let numbers = strong_components(nodes, |node| graph.at(node));
        assert!(numbers.iter().all(|&number| (number as usize) < nodes));
        assert!(pairs(nodes).map(|(a, b)| numbers[a] == numbers[b]).eq(expected.iter().copied()));

        let graph = Adjacency::new(nodes, arcs.iter().map(|&arc| (arc[0] as usize, arc)));
        let mut witnesses = vec![[None; 2]; nodes];
        let note = |kind, node: usize, arc| witnesses[node][kind as usize] = Some(arc);
        components.find(nodes, |node| graph.at(node), |arc| arc[1], note);
        assert!(pairs(nodes).map(|(a, b)| components.are_joined(a, b)).eq(expected.iter().copied()));
        assert_eq!(joined(nodes, witnesses.into_iter().flatten().flatten()), expected);
    }
}

#[test]
fn a_greedy_clique_knows_its_candidates() {
    for seed in 0..100 {
        // A hub makes some lists much longer than the candidates.
        let (mut rng, nodes) = (Rng::with_seed(seed), 50);
        let mut edges: Vec<_> = (0..rng.usize(..400)).map(|_| [rng.u32(..50), rng.u32(..50)]).collect();
        edges.extend((1..45).map(|node| [0, node]));
        let graph = Adjacency::undirected(nodes, edges.iter().copied());
        let mut clique = GreedyClique::new(&graph);
        for _ in 0..5 {
            clique.start(rng.u32(..50));
            while let Some(&next) = rng.choice(clique.candidates()) {
                clique.add(next);
                assert_eq!(clique.candidates(), common_neighbours(nodes, &edges, clique.members()));
            }
        }
    }
}

#[test]
fn a_cover_has_every_edge_in_a_maximal_clique() {
    for (nodes, edges) in graphs() {
        let mut uncovered: Vec<_> = edges.iter().filter(|[a, b]| a != b).collect();
        clique_cover(&Adjacency::undirected(nodes, edges.iter().copied()), |clique, _| {
            assert!(clique.is_sorted() && is_clique(&edges, clique));
            assert!(common_neighbours(nodes, &edges, clique).is_empty());
            let before = uncovered.len();
            uncovered.retain(|edge| !edge.iter().all(|end| clique.contains(end)));
            assert!(uncovered.len() < before);
            true
        });
        assert!(uncovered.is_empty());
    }
}

#[test]
fn the_largest_clique_is_that_of_all_subsets() {
    for (nodes, edges) in graphs() {
        let members = |set: u32| (0..nodes as u32).filter(|node| set >> node & 1 == 1).collect::<Vec<_>>();
        let largest = (0..1 << nodes).map(members).filter(|set| is_clique(&edges, set)).map(|set| set.len()).max();
        let graph = Adjacency::undirected(nodes, edges.iter().copied());
        assert_eq!(Some(largest_clique(&graph, |_| true)), largest);
        let mut steps = 0..2;
        assert!(Some(largest_clique(&graph, |_| steps.next().is_some())) <= largest);
    }
}
