//! The shape of a holder: its zones, nested, each with bounds on its number of spots.

/// The whole problem, which holds every zone.
pub const ROOT: usize = 0;

/// The cost from which a slot is not taken at all.
pub const BARRED: i64 = 1 << 60;

/// Some slots, with bounds on the spots in them.
#[derive(Clone, Debug, PartialEq)]
pub struct Zone {
    /// Comes earlier in the tree.
    pub parent: usize,
    /// The fewest spots.
    pub min: usize,
    /// The most spots.
    pub max: usize,
    /// The line of the holder's shape that this is; none for the root.
    pub line: Option<usize>,
    /// The slots with room that are in this zone and in no smaller one.
    pub own: Vec<u32>,
}

/// The zones of one holder.
#[derive(Clone, Debug, PartialEq)]
pub struct ZoneTree {
    /// The root comes first.
    pub zones: Vec<Zone>,
    /// The smallest zone of each slot.
    leaf: Vec<u32>,
}

/// Two lines of a shape whose zones overlap while neither holds the other.
#[derive(Debug, PartialEq)]
pub struct Crossing {
    /// By their places.
    pub lines: [usize; 2],
    /// One that is in both.
    pub shared_slot: usize,
}

/// A line of a shape.
pub struct Limit<'a> {
    /// Those of the zone.
    pub slots: &'a [usize],
    /// The fewest spots.
    pub min: usize,
    /// The most spots.
    pub max: usize,
}

/// Buffers of [`ZoneTree::cheapest`].
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    candidates: Vec<(i64, u32)>,
    claimed: Vec<usize>,
}

impl ZoneTree {
    /// For `size` spots in the slots that have a `capacity`.
    pub fn new(size: usize, shape: &[Limit], capacity: &[usize]) -> Result<Self, Crossing> {
        let root = Zone { parent: ROOT, min: size, max: size, line: None, own: Vec::new() };
        let mut tree = Self { zones: vec![root], leaf: vec![ROOT as u32; capacity.len()] };
        let mut largest_first: Vec<usize> = (0..shape.len()).collect();
        largest_first.sort_by_key(|&line| std::cmp::Reverse(shape[line].slots.len()));
        for line in largest_first {
            let Limit { slots, min, max } = shape[line];
            // All slots must share their smallest zone so far. If not, the latest of those zones is crossed.
            let inmost = slots.iter().copied().max_by_key(|&at| tree.leaf(at));
            let parent = inmost.map_or(ROOT, |at| tree.leaf(at));
            if let (Some(shared_slot), Some(other)) = (inmost, tree.zones[parent].line)
                && slots.iter().any(|&at| tree.leaf(at) != parent)
            {
                return Err(Crossing { lines: [other.min(line), other.max(line)], shared_slot });
            }
            for &at in slots {
                tree.leaf[at] = tree.zones.len() as u32;
            }
            tree.zones.push(Zone { parent, min, max: max.min(size).max(min), line: Some(line), own: Vec::new() });
        }
        for at in (0..capacity.len()).filter(|&at| capacity[at] > 0) {
            let leaf = tree.leaf(at);
            tree.zones[leaf].own.push(at as u32);
        }
        Ok(tree)
    }

    /// Makes the holder take or avoid each slot that is `pinned`, by putting such slots in zones of their own.
    pub fn pin(&mut self, pinned: impl Fn(usize) -> Option<bool>) {
        for parent in 0..self.zones.len() {
            for taken in [false, true] {
                let is_pinned = |at: &u32| pinned(*at as usize) == Some(taken);
                let (own, rest): (Vec<u32>, _) =
                    std::mem::take(&mut self.zones[parent].own).into_iter().partition(is_pinned);
                self.zones[parent].own = rest;
                for &at in &own {
                    self.leaf[at as usize] = self.zones.len() as u32;
                }
                if !own.is_empty() {
                    let count = if taken { own.len() } else { 0 };
                    self.zones.push(Zone { parent, min: count, max: count, line: None, own });
                }
            }
        }
    }

    /// The smallest zone of a slot.
    #[inline]
    pub fn leaf(&self, at: usize) -> usize {
        self.leaf[at] as usize
    }

    /// The zones of a slot, from the smallest to the root.
    pub fn zones_of(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.leaf(at)), |&zone| (zone != ROOT).then(|| self.zones[zone].parent))
    }

    /// Puts in `chosen` the cheapest slots that fill the shape, and says whether there are any. A slot that `cost`
    /// gives [`BARRED`] or more is left out.
    ///
    /// The sets that fill a nested shape are the bases of a matroid, so the greedy choice is exact.
    pub fn cheapest(&self, cost: impl Fn(usize) -> i64, scratch: &mut Scratch, chosen: &mut Vec<usize>) -> bool {
        let Scratch { candidates, claimed } = scratch;
        candidates.clear();
        for zone in self.zones.iter().filter(|zone| zone.max > 0) {
            push_cheapest(&zone.own, zone.max, &cost, candidates);
        }
        candidates.sort_unstable();

        // A zone claims of its parent its minimum, or what it holds if that is more.
        claimed.clear();
        claimed.resize(self.zones.len(), 0);
        for (index, zone) in self.zones.iter().enumerate().skip(1).rev() {
            claimed[zone.parent] += claimed[index].max(zone.min);
        }
        chosen.clear();
        if self.zones.iter().zip(&*claimed).any(|(zone, &claim)| claim > zone.max) {
            return false;
        }
        let size = self.zones[ROOT].max;
        for &(_, at) in candidates.iter() {
            if self.claim(at as usize, claimed) {
                chosen.push(at as usize);
                if chosen.len() == size {
                    break;
                }
            }
        }
        chosen.len() == size
    }

    /// Takes a spot at a slot if the shape can still be filled after that.
    fn claim(&self, at: usize, claimed: &mut [usize]) -> bool {
        let mut top = self.leaf(at);
        while claimed[top] >= self.zones[top].min {
            if claimed[top] >= self.zones[top].max {
                return false;
            }
            top = self.zones[top].parent;
        }
        for zone in self.zones_of(at).take_while(|&zone| zone != top) {
            claimed[zone] += 1;
        }
        claimed[top] += 1;
        true
    }
}

/// Appends the `count` cheapest of `slots`, with their costs.
fn push_cheapest(slots: &[u32], count: usize, cost: impl Fn(usize) -> i64, out: &mut Vec<(i64, u32)>) {
    const FEW: usize = 12;
    let start = out.len();
    if count > FEW {
        out.extend(slots.iter().map(|&at| (cost(at as usize), at)).filter(|&(cost, _)| cost < BARRED));
        if out.len() - start > count {
            out[start..].select_nth_unstable(count);
            out.truncate(start + count);
        }
        return;
    }
    let mut best = [(BARRED, 0); FEW];
    for &at in slots {
        let cost = cost(at as usize);
        let mut place = count - 1;
        if cost < best[place].0 {
            while place > 0 && cost < best[place - 1].0 {
                best[place] = best[place - 1];
                place -= 1;
            }
            best[place] = (cost, at);
        }
    }
    out.extend(best[..count].iter().take_while(|&&(cost, _)| cost < BARRED));
}
