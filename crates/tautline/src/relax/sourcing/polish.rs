//! Local search on the counts: add copies, drop copies, or trade some of one supplier for some of another.

/// Moves `counts` to others that `is_better` takes for the best so far, and says whether it has. Counts stay within `most`,
/// and at most `tries` moves are tried.
pub(super) fn polish(
    counts: &mut [i64],
    most: impl Fn(usize) -> i64,
    mut tries: usize,
    mut is_better: impl FnMut(&[i64]) -> bool,
) -> bool {
    let mut moves = 0;
    let opened: Vec<Option<usize>> = (0..counts.len()).filter(|&c| counts[c] > 0).map(Some).chain([None]).collect();
    loop {
        let before = moves;
        for (&more, &fewer) in opened.iter().flat_map(|more| opened.iter().map(move |fewer| (more, fewer))) {
            let mut stride = 1;
            while more != fewer
                && more.is_none_or(|c| counts[c] + stride <= most(c))
                && fewer.is_none_or(|c| counts[c] >= stride)
            {
                let Some(left) = tries.checked_sub(1) else { return moves > 0 };
                tries = left;
                trade(counts, more, fewer, stride);
                if !is_better(counts) {
                    trade(counts, fewer, more, stride);
                    break;
                }
                moves += 1;
                stride *= 2;
            }
        }
        if moves == before {
            return moves > 0;
        }
    }
}

fn trade(counts: &mut [i64], more: Option<usize>, fewer: Option<usize>, copies: i64) {
    if let Some(index) = more {
        counts[index] += copies;
    }
    if let Some(index) = fewer {
        counts[index] -= copies;
    }
}
