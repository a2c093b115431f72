//! The order in which the search should assign the bags of a tree decomposition.
//!
//! Going outwards from the centre leaves each component one bag as its border, and so few variants to cache. But each step
//! reads the whole component, which is quadratic along a path. A long and narrow tree is therefore halved again and
//! again, at the price of wider borders. The order only guides the search, and cannot change a count.
//!
//! Invariant: a bag's parent comes after it, and the bags that have a vertex are connected.

use std::collections::VecDeque;
use std::f64::consts::LN_2;

/// Halving must promise to be this many times cheaper, since propagation helps it less.
const HALVING_MARGIN: f64 = 16.0;

pub struct Tree<'a> {
    bags: &'a [Vec<u32>],
    vertices: usize,
    /// The neighbours of each bag.
    adjacent: Vec<Vec<usize>>,
    /// One bag of each tree of the forest.
    roots: Vec<usize>,
}

/// When each vertex is assigned, and the work that this is expected to take.
struct Plan {
    depths: Vec<Option<usize>>,
    cost: f64,
}

impl Plan {
    /// Returns whether the bag has a vertex that had no depth.
    fn assign(&mut self, bag: &[u32], depth: usize) -> bool {
        let mut is_new = false;
        for &vertex in bag {
            is_new |= self.depths[vertex as usize].is_none();
            self.depths[vertex as usize].get_or_insert(depth);
        }
        is_new
    }

    /// Counts in that so many bags are read once for each assignment to so many vertices.
    fn charge(&mut self, bags: usize, vertices: usize) {
        self.cost += bags as f64 * growth(LN_2 * vertices as f64);
    }
}

/// The middle of a part of the tree.
struct Centre {
    bag: usize,
    /// The bags in that part.
    size: usize,
    /// The vertices that it shares with the bags around it, once for each of those.
    border: usize,
}

impl<'a> Tree<'a> {
    /// Each bag but the last begins with the vertex whose elimination has made it.
    pub fn new(bags: &'a [Vec<u32>], vertices: usize) -> Self {
        let last = bags.len() - 1;
        let mut own_bag = vec![last; vertices];
        bags[..last].iter().enumerate().for_each(|(number, bag)| own_bag[bag[0] as usize] = number);
        let (mut adjacent, mut roots) = (vec![Vec::new(); bags.len()], Vec::new());
        for (number, bag) in bags[..last].iter().enumerate() {
            match bag[1..].iter().map(|&other| own_bag[other as usize]).min() {
                Some(parent) => {
                    adjacent[parent].push(number);
                    adjacent[number].push(parent);
                }
                None => roots.push(number),
            }
        }
        roots.push(last);
        Self { bags, vertices, adjacent, roots }
    }

    /// For each vertex, how many bags should be assigned before it.
    pub fn depths(&self) -> Vec<usize> {
        let (outwards, halving) = (self.outwards(), self.halving());
        let plan = if HALVING_MARGIN * halving.cost < outwards.cost { halving } else { outwards };
        plan.depths.into_iter().map(|depth| depth.unwrap_or(0)).collect()
    }

    /// Counts only the bags that bring a new vertex.
    fn outwards(&self) -> Plan {
        let mut plan = Plan { depths: vec![None; self.vertices], cost: 0.0 };
        let none_cut = vec![false; self.bags.len()];
        let centres = self.roots.iter().map(|&root| self.centre(root, &none_cut).bag);
        let mut queue: VecDeque<_> = centres.map(|centre| (centre, centre, 0)).collect();
        while let Some((bag, from, depth)) = queue.pop_front() {
            let is_new = plan.assign(&self.bags[bag], depth);
            plan.charge(depth + 1, self.bags[bag].len());
            let onward = self.adjacent[bag].iter().filter(|&&next| next != from);
            queue.extend(onward.map(|&next| (next, bag, depth + usize::from(is_new))));
        }
        plan
    }

    fn halving(&self) -> Plan {
        let mut plan = Plan { depths: vec![None; self.vertices], cost: 0.0 };
        let mut is_cut = vec![false; self.bags.len()];
        let mut queue: VecDeque<_> = self.roots.iter().map(|&root| (root, 0)).collect();
        while let Some((start, depth)) = queue.pop_front() {
            let Centre { bag, size, border } = self.centre(start, &is_cut);
            plan.assign(&self.bags[bag], depth);
            plan.charge(size, border + self.bags[bag].len());
            is_cut[bag] = true;
            queue.extend(
                self.adjacent[bag].iter().filter(|&&next| !is_cut[next]).map(|&next| (next, depth + 1)),
            );
        }
        plan
    }

    /// The bag that leaves no more than half on any side, among those that `start` reaches without passing a cut one.
    fn centre(&self, start: usize, is_cut: &[bool]) -> Centre {
        // Each bag with the place in this list of the one from which it was reached.
        let (mut reached, mut border) = (vec![(start, 0)], 0);
        let mut place = 0;
        while let Some(&(bag, from)) = reached.get(place) {
            let back = reached[from].0;
            for &next in self.adjacent[bag].iter().filter(|&&next| next != back) {
                if is_cut[next] {
                    // A bag shares all but its first vertex with its parent.
                    border += self.bags[next.min(bag)].len() - 1;
                } else {
                    reached.push((next, place));
                }
            }
            place += 1;
        }
        // The last bag has all vertices that were not eliminated, and any other stands for one.
        let weight = |bag: usize| if bag + 1 == self.bags.len() { self.bags[bag].len() } else { 1 };
        let mut sizes: Vec<usize> = reached.iter().map(|&(bag, _)| weight(bag)).collect();
        for place in (1..reached.len()).rev() {
            sizes[reached[place].1] += sizes[place];
        }
        let deepest_heavy = sizes.iter().rposition(|&size| 2 * size > sizes[0]).unwrap_or(0);
        Centre { bag: reached[deepest_heavy].0, size: reached.len(), border }
    }
}

/// Close to `exp(x)` for small `x`, by arithmetic that is the same on every platform.
pub fn growth(x: f64) -> f64 {
    (0..8).fold(1.0 + x.min(2000.0) / 256.0, |power, _| power * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The greatest depth in the decomposition of a path whose vertices are joined to the next `width`.
    fn deepest(vertices: u32, width: u32) -> usize {
        let bags = (0..vertices).map(|first| (first..vertices.min(first + width + 1)).collect());
        let bags: Vec<Vec<u32>> = bags.chain([Vec::new()]).collect();
        Tree::new(&bags, vertices as usize).depths().into_iter().max().unwrap()
    }

    #[test]
    fn only_a_long_and_narrow_tree_is_halved() {
        assert!(deepest(10_000, 1) <= 14);
        assert!(deepest(10_000, 20) > 4900);
        assert!(deepest(50, 1) > 20);
    }
}
