use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Bits, ones_in};

#[test]
fn the_ones_are_the_bits_that_are_set() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let word = |rng: &mut Rng| [0, u64::MAX, 1 << rng.u32(..64), rng.u64(..)][rng.usize(..4)];
        let words: Vec<u64> = (0..rng.usize(..4)).map(|_| word(&mut rng)).collect();
        assert!(ones_in(&words).eq((0..64 * words.len()).filter(|bit| words[bit / 64] >> (bit % 64) & 1 == 1)));
    }
}

#[test]
fn fixed_sets_agree_with_ordered_sets() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let [a, b] = [(); 2].map(|()| (0..rng.usize(..60)).map(|_| rng.usize(..192)).collect::<BTreeSet<_>>());
        let [x, y] = [&a, &b].map(|set| Bits::<3>::of(set.iter().copied()));
        for (mut ours, mut theirs) in [(x & y, &a & &b), (x | y, &a | &b), (x - y, &a - &b)] {
            let item = rng.usize(..192);
            assert_eq!(ours.has(item), theirs.remove(&item));
            ours.remove(item);
            assert_eq!((ours.len(), ours.is_empty()), (theirs.len(), theirs.is_empty()));
            assert_eq!(ours.first(), theirs.first().copied());
            assert!(ours.into_iter().eq(theirs));
        }
    }
}
