//! `bitvec` against raw words, for each operation in which the engine keeps raw words.

// The engine's own code, which is not public.
#[allow(dead_code)]
#[path = "../../../crates/tautline/src/bits/fixed.rs"]
mod fixed;
#[path = "../../../crates/tautline/src/bits/words.rs"]
mod words;

use std::hint::black_box;

use bitvec::prelude::*;
use criterion::Criterion;
use fastrand::Rng;
use fixed::Bits;
use words::{ones, ones_in};

const WORDS: usize = 2;
const NODES: usize = 64 * WORDS;

type Row = BitArray<[u64; WORDS]>;

/// Measures two forms of one computation, which must agree.
fn compare(criterion: &mut Criterion, name: &str, raw: impl Fn() -> usize, general: impl Fn() -> usize) {
    assert_eq!(raw(), general(), "{name}");
    criterion.bench_function(&format!("bits/{name}/raw"), |bench| bench.iter(&raw));
    criterion.bench_function(&format!("bits/{name}/bitvec"), |bench| bench.iter(&general));
}

pub fn benchmarks(criterion: &mut Criterion) {
    // The matrix of a graph that has one arc in eight.
    let mut rng = Rng::with_seed(1);
    let rows: Vec<[u64; WORDS]> =
        (0..NODES).map(|_| [(); WORDS].map(|()| rng.u64(..) & rng.u64(..) & rng.u64(..))).collect();
    let flat = || black_box(rows.as_flattened());

    compare(
        criterion,
        "ones of a word",
        || flat().iter().map(|&word| ones(word).sum::<usize>()).sum(),
        || flat().iter().map(|word| word.view_bits::<Lsb0>().iter_ones().sum::<usize>()).sum(),
    );
    compare(criterion, "ones of many words", || ones_in(flat()).sum(), || flat().view_bits::<Lsb0>().iter_ones().sum());

    let places: Vec<usize> = (0..1000).map(|_| rng.usize(..NODES * NODES)).collect();
    compare(
        criterion,
        "test and clear",
        || {
            let (mut words, mut found) = (flat().to_vec(), 0);
            for &place in &places {
                found += (words[place / 64] >> (place % 64) & 1) as usize;
                words[place / 64] &= !(1 << (place % 64));
            }
            found
        },
        || {
            let mut bits = BitVec::<u64>::from_slice(flat());
            places.iter().map(|&place| usize::from(bits.replace(place, false))).sum()
        },
    );

    let sets: Vec<Bits<WORDS>> = rows.iter().map(|row| Bits::of(ones_in(row))).collect();
    let arrays: Vec<Row> = rows.iter().map(|&row| Row::new(row)).collect();
    compare(
        criterion,
        "common neighbours",
        || black_box(&sets).windows(2).map(|pair| (pair[0] & pair[1]).len()).sum(),
        || black_box(&arrays).windows(2).map(|pair| (pair[0] & pair[1]).count_ones()).sum(),
    );
    compare(criterion, "reachable nodes", || reach_raw(black_box(&sets)), || reach_general(black_box(&arrays)));
}

/// The size of what node 0 reaches, by the set algebra that the searches on bit matrices use.
fn reach_raw(successors: &[Bits<WORDS>]) -> usize {
    let (mut seen, mut open) = (Bits::of([0]), Bits::<WORDS>::of([0]));
    while let Some(node) = open.first() {
        open.remove(node);
        open |= successors[node] - seen;
        seen |= successors[node];
    }
    seen.len()
}

fn reach_general(successors: &[Row]) -> usize {
    let mut seen = Row::ZERO;
    seen.set(0, true);
    let mut open = seen;
    while let Some(node) = open.first_one() {
        open.set(node, false);
        open |= successors[node] & !seen;
        seen |= successors[node];
    }
    seen.count_ones()
}
