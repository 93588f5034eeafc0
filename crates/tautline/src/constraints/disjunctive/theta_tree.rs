//! The earliest end of a set of tasks on one machine, under insertions and removals.

/// The end of no tasks. Adding all lengths to it leaves it below any time.
const NEVER: i64 = i64::MIN / 2;

#[derive(Clone, Copy)]
struct Node {
    length: i64,
    end: i64,
    /// The same with the grey task that adds the most.
    grey_length: i64,
    grey_end: i64,
}

const EMPTY: Node = Node { length: 0, end: NEVER, grey_length: 0, grey_end: NEVER };

/// The Θ-Λ-tree of Vilím (2004). Its leaves are tasks by rising earliest start, each white, grey or out.
#[derive(Clone, Default)]
pub(super) struct ThetaTree {
    nodes: Vec<Node>,
    first_leaf: usize,
}

impl ThetaTree {
    pub fn clear(&mut self, leaves: usize) {
        self.first_leaf = leaves.next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(2 * self.first_leaf, EMPTY);
    }

    pub fn insert(&mut self, leaf: usize, earliest: i64, length: i64) {
        self.set(leaf, Node { length, end: earliest + length, grey_length: length, grey_end: earliest + length });
    }

    pub fn make_grey(&mut self, leaf: usize, earliest: i64, length: i64) {
        self.set(leaf, Node { grey_length: length, grey_end: earliest + length, ..EMPTY });
    }

    pub fn remove(&mut self, leaf: usize) {
        self.set(leaf, EMPTY);
    }

    pub fn is_white(&self, leaf: usize) -> bool {
        self.nodes[self.first_leaf + leaf].length > 0
    }

    /// Of the white tasks.
    pub fn end(&self) -> i64 {
        self.nodes[1].end
    }

    /// Of the white tasks but this one.
    pub fn end_without(&self, leaf: usize) -> i64 {
        let (mut place, mut length, mut end) = (self.first_leaf + leaf, 0, NEVER);
        while place > 1 {
            let other = &self.nodes[place ^ 1];
            end = if place & 1 == 0 { other.end.max(end + other.length) } else { end.max(other.end + length) };
            (place, length) = (place / 2, length + other.length);
        }
        end
    }

    /// Of the white tasks and one grey one.
    pub fn grey_end(&self) -> i64 {
        self.nodes[1].grey_end
    }

    /// The grey task that puts the end later. There is one.
    pub fn delaying_leaf(&self) -> usize {
        let (mut place, mut seeks_end) = (1, true);
        while place < self.first_leaf {
            let (own, left, right) = (&self.nodes[place], &self.nodes[2 * place], &self.nodes[2 * place + 1]);
            let goes_right = if !seeks_end {
                own.grey_length == left.length + right.grey_length
            } else if own.grey_end == right.grey_end {
                true
            } else {
                seeks_end = own.grey_end != left.end + right.grey_length;
                !seeks_end
            };
            place = 2 * place + usize::from(goes_right);
        }
        place - self.first_leaf
    }

    #[inline]
    fn set(&mut self, leaf: usize, mut node: Node) {
        let mut place = self.first_leaf + leaf;
        self.nodes[place] = node;
        while place > 1 {
            let (left, right) =
                if place & 1 == 0 { (node, self.nodes[place + 1]) } else { (self.nodes[place - 1], node) };
            node = Node {
                length: left.length + right.length,
                end: right.end.max(left.end + right.length),
                grey_length: (left.grey_length + right.length).max(left.length + right.grey_length),
                grey_end: right.grey_end.max(left.end + right.grey_length).max(left.grey_end + right.length),
            };
            place /= 2;
            self.nodes[place] = node;
        }
    }
}
