//! The broad phase: a tree of boxes, eight to a node, so that one instruction compares a query with a whole node.

use fearless_simd::{f32x8, prelude::*};

use crate::collision::rigid::{Bounds, narrow, split_widest};
use crate::collision::simd::{Lanes, Points};

const FAN: usize = 8;
/// This many nodes are searched without a parent above them.
const MOST_TOPS: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct BoxTree {
    nodes: Vec<Node>,
    tops: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Node {
    low: [[f32; FAN]; 3],
    high: [[f32; FAN]; 3],
    /// Items if `holds_items`, and nodes if not.
    children: [u32; FAN],
    holds_items: bool,
}

type Entry = (u32, Bounds);

impl BoxTree {
    pub fn new(items: impl IntoIterator<Item = Entry>) -> Self {
        let (mut tree, mut items) = (Self::default(), items.into_iter().collect::<Vec<_>>());
        let mut tops = Vec::new();
        if !items.is_empty() {
            let mut capacity = FAN;
            while capacity * MOST_TOPS < items.len() {
                capacity *= FAN;
            }
            tree.divide(&mut items, capacity, &mut tops);
        }
        tree.tops = tops.into_iter().map(|top| top.0).collect();
        tree
    }

    /// Makes subtrees of at most `capacity` items each.
    fn divide(&mut self, items: &mut [Entry], capacity: usize, subtrees: &mut Vec<Entry>) {
        if items.len() > capacity {
            let count = items.len().div_ceil(capacity) / 2 * capacity;
            split_widest(items, count, |item| narrow(item.1.centre()));
            let (low, high) = items.split_at_mut(count);
            self.divide(low, capacity, subtrees);
            self.divide(high, capacity, subtrees);
        } else if items.len() <= FAN {
            subtrees.push(self.add(items, true));
        } else {
            let mut children = Vec::with_capacity(FAN);
            self.divide(items, capacity / FAN, &mut children);
            subtrees.push(self.add(&children, false));
        }
    }

    fn add(&mut self, entries: &[Entry], holds_items: bool) -> Entry {
        let entry = |i: usize| entries.get(i).unwrap_or(&(0, Bounds::EMPTY));
        self.nodes.push(Node {
            low: std::array::from_fn(|axis| std::array::from_fn(|i| entry(i).1.low[axis])),
            high: std::array::from_fn(|axis| std::array::from_fn(|i| entry(i).1.high[axis])),
            children: std::array::from_fn(|i| entry(i).0),
            holds_items,
        });
        (self.nodes.len() as u32 - 1, entries.iter().fold(Bounds::EMPTY, |all, entry| all.join(&entry.1)))
    }

    /// Appends every item whose box one of the lanes' spheres may touch. `all` is the box around those spheres.
    #[inline(always)]
    pub fn near<V: Lanes>(
        &self,
        centres: Points<V>,
        radii: V,
        all: &Bounds,
        stack: &mut Vec<u32>,
        found: &mut Vec<u32>,
    ) {
        let simd = radii.token();
        let mut tops = self.tops.iter();
        loop {
            let index = match stack.pop() {
                Some(index) => index,
                None => match tops.next() {
                    Some(&index) => index,
                    None => return,
                },
            };
            let node = &self.nodes[index as usize];
            let mut overlaps = u64::MAX;
            for axis in 0..3 {
                let (low, high) = (f32x8::from_slice(simd, &node.low[axis]), f32x8::from_slice(simd, &node.high[axis]));
                overlaps &= (low.simd_le(all.high[axis]) & high.simd_ge(all.low[axis])).to_bitmask();
            }
            while overlaps != 0 {
                let i = overlaps.trailing_zeros() as usize % FAN;
                overlaps &= overlaps - 1;
                if node.holds_items {
                    found.push(node.children[i]);
                    continue;
                }
                let (low, high) = (&node.low, &node.high);
                let offset = centres.beyond([low[0][i], low[1][i], low[2][i]], [high[0][i], high[1][i], high[2][i]]);
                if offset.dot(offset).at_most(radii * radii) != 0 {
                    stack.push(node.children[i]);
                }
            }
        }
    }
}
