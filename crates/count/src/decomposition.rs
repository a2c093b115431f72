//! Scores variables by a tree decomposition of the formula's graph (Korhonen and Järvisalo, 2021).
//!
//! Once the variables of a bag are assigned, the subtrees around it are separate components. So the search should begin
//! with a central bag; `tree.rs` has the order. The decomposition comes from eliminating vertices greedily: each makes a bag
//! with its remaining neighbours, which then become a clique. Scores only guide the search, and cannot change a count.
//!
//! Invariant: adjacency lists are sorted, and have no eliminated vertex.

use crate::meter::Meter;
use crate::tree::{Tree, growth};
use backjump_core::{Cnf, Random, Stop};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A longer clause gets a vertex of its own, and not a clique: the cache needs to know only whether it is satisfied.
const LONGEST_CLIQUE: usize = 30;
const STEPS_PER_TICK: u64 = 8;
const EASY_WIDTH: usize = 8;
const MOST_ATTEMPTS: usize = 30;
/// How much the decomposition counts beside occurrences and conflicts, as Korhonen and Järvisalo have it.
const WEIGHT: f64 = 100.0;
/// The weight of a decomposition that is narrow enough to be followed blindly.
const HIGHEST_WEIGHT: f64 = 1e7;

type Graph = Vec<Vec<u32>>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Greed {
    /// The vertex with the fewest neighbours goes next.
    Degree,
    /// The vertex that adds the fewest edges goes next.
    Fill,
}

/// The vertices in order of elimination, each first in its bag. What the budget has left over is the last bag.
struct Bags(Vec<Vec<u32>>);

impl Bags {
    fn width(&self) -> usize {
        self.0.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The assignments to all bags, if about every second variable is implied.
    fn cost(&self) -> f64 {
        self.0.iter().map(|bag| growth(bag.len() as f64 / 3.0)).sum()
    }
}

/// A score for each variable: the higher, the sooner to branch on it.
pub fn scores(cnf: &Cnf, ticks: u64, meter: &mut Meter<'_>) -> Result<Vec<f64>, Stop> {
    let (graph, vars) = (graph_of(cnf), cnf.num_vars());
    let (end, random) = (meter.work.ticks + ticks / 2, &mut Random::new(0));
    let mut bags = eliminate(graph.clone(), Greed::Degree, random, ticks / 8, meter)?;
    // Ties decide much, and each unit of width can double the search.
    for _ in 0..bags.width().saturating_sub(EASY_WIDTH).min(MOST_ATTEMPTS) {
        let Some(left) = end.checked_sub(meter.work.ticks) else { break };
        let other = eliminate(graph.clone(), Greed::Fill, random, left, meter)?;
        if other.cost() < bags.cost() {
            bags = other;
        }
    }
    let depths = Tree::new(&bags.0, graph.len()).depths();
    let deepest = depths.iter().copied().max().unwrap_or(0).max(1) as f64;
    // The wider the decomposition, the more say the conflicts get.
    let narrowness = vars as f64 / bags.width().max(1) as f64;
    let weight = (WEIGHT * growth(narrowness) / vars.max(1) as f64).min(HIGHEST_WEIGHT);
    log::debug!("count: a tree decomposition of width {}, depth {deepest}, weight {weight}", bags.width());
    meter.events.decompositions += u64::from(vars > 0);
    Ok(depths[..vars].iter().map(|&depth| weight * (1.0 - depth as f64 / deepest)).collect())
}

fn graph_of(cnf: &Cnf) -> Graph {
    let mut graph = vec![Vec::new(); cnf.num_vars()];
    for clause in cnf.clauses() {
        let vertices = clause.iter().map(|lit| lit.var().index() as u32);
        if clause.len() > LONGEST_CLIQUE {
            let own = graph.len() as u32;
            vertices.clone().for_each(|vertex| graph[vertex as usize].push(own));
            graph.push(vertices.collect());
        } else {
            for vertex in vertices.clone() {
                graph[vertex as usize].extend(vertices.clone().filter(|&other| other != vertex));
            }
        }
    }
    for neighbours in &mut graph {
        neighbours.sort_unstable();
        neighbours.dedup();
    }
    graph
}

struct Eliminator {
    graph: Graph,
    greed: Greed,
    is_marked: Vec<bool>,
    steps: u64,
}

impl Eliminator {
    fn cost(&mut self, vertex: u32) -> (usize, usize) {
        let neighbours = &self.graph[vertex as usize];
        let degree = neighbours.len();
        if self.greed == Greed::Degree {
            return (degree, degree);
        }
        neighbours.iter().for_each(|&other| self.is_marked[other as usize] = true);
        let mut edges = 0;
        for &other in neighbours {
            edges +=
                self.graph[other as usize].iter().filter(|&&third| self.is_marked[third as usize]).count();
            self.steps += self.graph[other as usize].len() as u64 / 2;
        }
        neighbours.iter().for_each(|&other| self.is_marked[other as usize] = false);
        (degree * degree.saturating_sub(1) - edges, degree)
    }

    /// Removes a vertex, joins its neighbours, and returns them.
    fn remove(&mut self, vertex: u32) -> Vec<u32> {
        let neighbours = std::mem::take(&mut self.graph[vertex as usize]);
        for &other in &neighbours {
            let list = &mut self.graph[other as usize];
            list.extend(&neighbours);
            self.steps += 4 * list.len() as u64;
            // Two sorted runs, which a stable sort merges in linear time.
            list.sort();
            list.dedup();
            list.retain(|&third| third != vertex && third != other);
        }
        neighbours
    }
}

fn eliminate(
    graph: Graph,
    greed: Greed,
    random: &mut Random,
    ticks: u64,
    meter: &mut Meter<'_>,
) -> Result<Bags, Stop> {
    let (count, start) = (graph.len(), meter.work.ticks);
    let mut eliminator = Eliminator { graph, greed, is_marked: vec![false; count], steps: 0 };
    // The cost of each vertex that is left. The heap has outdated entries too.
    let mut costs = vec![Some((0, 0)); count];
    let (mut heap, mut bags) = (BinaryHeap::new(), Vec::new());
    let mut changed: Vec<u32> = (0..count as u32).collect();
    while meter.work.ticks - start < ticks {
        if let Some(vertex) = changed.pop() {
            let cost = eliminator.cost(vertex);
            costs[vertex as usize] = Some(cost);
            heap.push(Reverse((cost, random.bits() as u32, vertex)));
        } else if let Some(Reverse((cost, _, vertex))) = heap.pop() {
            if costs[vertex as usize] == Some(cost) {
                costs[vertex as usize] = None;
                changed = eliminator.remove(vertex);
                bags.push([&[vertex], &changed[..]].concat());
            }
        } else {
            break;
        }
        meter.work.ticks += 1 + std::mem::take(&mut eliminator.steps) / STEPS_PER_TICK;
        meter.check()?;
    }
    bags.push((0..count as u32).filter(|&vertex| costs[vertex as usize].is_some()).collect());
    Ok(Bags(bags))
}
