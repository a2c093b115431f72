//! Finds generators of the symmetry group along a chain of stabilisers.
//!
//! Literals, the *base*, are individualised until all are told apart. Then, from the last to the first, each is
//! mapped to the other members of its cell by symmetries that fix the base before it. A member that the symmetries
//! so far already reach needs no search.
//!
//! Base literals that come from one cell without splitting the rest of it suggest interchangeable rows. Two searches,
//! for a swap and for a rotation, then give the swaps of all adjacent rows.
//!
//! The result may generate only a subgroup, which costs strength but not soundness.

use crate::Budgeted;
use crate::Options;
use crate::automorphism::Matcher;
use crate::formula::Formula;
use crate::graph::Graph;
use crate::orbits::{Orbits, Share, WIDE};
use crate::partition::{Cell, Partition};
use crate::symmetry::{IMAGE_STEPS, Symmetry};
use backjump_core::Lit;
use backjump_detect::Budget;
use std::cmp::Reverse;
use std::collections::VecDeque;

/// The failed searches after which a level is left.
const MAX_MISSES: usize = 32;
/// With fewer rows, a search for each swap is no dearer than a swap and a rotation.
const MIN_ROWS: usize = 4;
/// A smaller group cannot save enough to make up for disturbing the search.
const MIN_ORDER: u64 = 24;
/// The multiple of the budget that a share of a tenth earns.
const FIRST_EXTENSION: u64 = 4;

/// Swaps of adjacent things, in order.
pub(crate) type Chain = Vec<Symmetry>;

#[derive(Default)]
pub(crate) struct Group {
    pub(crate) chains: Vec<Chain>,
    /// The generators that are in no chain.
    pub(crate) loose: Vec<Symmetry>,
    /// Whether the group is large and its [`Search::share`] is half.
    pub(crate) substantial: bool,
}

impl Group {
    /// The generators of `formula`'s group. Unless `thorough`, none if that is sure not to be substantial.
    pub(crate) fn find(
        formula: &Formula,
        thorough: bool,
        options: &Options,
        budget: &mut Budget,
    ) -> Budgeted<Self> {
        if formula.num_vars() == 0 {
            return Ok(Self::default());
        }
        let graph = Graph::new(formula, budget)?;
        let mut partition = Partition::new(&graph, budget)?;
        let is_wide =
            |&lit: &Lit| partition.peers(lit) >= WIDE || partition.cell(lit) == partition.cell(!lit);
        if !thorough && Share::of(formula.lits().filter(is_wide).count(), graph.num_lits) < Share::Half {
            return Ok(Self::default());
        }
        let levels = descend(&mut partition, budget)?;
        budget.pay(4 * graph.num_vertices)?;
        let mut search = Search {
            formula,
            options,
            matcher: Matcher::new(formula, partition),
            orbits: Orbits::new(formula.num_vars(), [], budget)?,
            clusters: Orbits::new(formula.num_vars(), [], budget)?,
            largest_cluster: 0,
            group: Self::default(),
            order: 1,
        };
        search.ascend(&levels, budget)?;
        let substantial = search.order >= MIN_ORDER && search.share() == Share::Half;
        Ok(Self { substantial, ..search.group })
    }

    /// All generators, the chains last.
    pub(crate) fn generators(&self) -> impl Iterator<Item = &Symmetry> + Clone {
        self.loose.iter().chain(self.chains.iter().flatten())
    }
}

/// A literal of the base, and the partition's mark before it was individualised.
struct Level {
    lit: Lit,
    mark: usize,
    /// Whether its cell is that of the level before, less only that level's literal.
    continues: bool,
}

/// Chooses and individualises a base. Large cells go first, so that local symmetries are sought when all else is
/// fixed; then the oldest cells, which are the closest to the first literal, such as its row and its column.
fn descend(partition: &mut Partition, budget: &mut Budget) -> Budgeted<Vec<Level>> {
    let mut roots: Vec<Cell> = partition.created_since(0).chain([0]).collect();
    budget.pay_sort(roots.len())?;
    roots.sort_by_key(|&cell| Reverse(partition.size(cell)));
    let mut levels = Vec::new();
    let mut pending = VecDeque::new();
    for root in roots {
        pending.push_back(root);
        while let Some(cell) = pending.pop_front() {
            let mut continues = false;
            while let size @ 2.. = partition.size(cell) {
                let (lit, mark) = (partition.first(cell), partition.mark());
                levels.push(Level { lit, mark, continues });
                partition.individualise(lit, budget)?;
                let known = pending.len();
                pending.extend(partition.created_since(mark).filter(|&part| partition.size(part) > 1));
                pending.make_contiguous()[known..].sort_by_key(|&part| partition.size(part));
                continues = partition.size(cell) == size - 1;
                if !continues {
                    pending.push_back(cell);
                    break;
                }
            }
        }
    }
    Ok(levels)
}

struct Search<'a> {
    formula: &'a Formula,
    options: &'a Options,
    matcher: Matcher<'a>,
    orbits: Orbits,
    /// Positive literals, joined whenever one generator moves both.
    clusters: Orbits,
    largest_cluster: usize,
    group: Group,
    /// An estimate of the order of the group found so far.
    order: u64,
}

impl Search<'_> {
    fn ascend(&mut self, levels: &[Level], budget: &mut Budget) -> Budgeted<()> {
        for run in levels.chunk_by(|_, next| next.continues).rev() {
            if self.options.rows && run.len() + 1 >= MIN_ROWS {
                self.matcher.undo(run[0].mark, budget)?;
                if self.interchange(run, budget)? {
                    continue;
                }
                run.iter().try_for_each(|level| self.matcher.stabilise(level.lit, budget))?;
            }
            let mut next = None;
            for level in run.iter().rev() {
                self.matcher.undo(level.mark, budget)?;
                self.complete_orbit(level.lit, next, budget)?;
                next = Some(level.lit);
            }
        }
        Ok(())
    }

    /// Tries to show that the members of the run's cell can be permuted at will.
    fn interchange(&mut self, run: &[Level], budget: &mut Budget) -> Budgeted<bool> {
        let partition = self.matcher.partition();
        let cell = partition.cell(run[0].lit);
        if partition.size(cell) != run.len() + 1 {
            return Ok(false);
        }
        let rows: Vec<Lit> = partition.members(cell).collect();
        // The rotation goes first: it moves every row, and so earns the budget for the rest.
        let rotated = rows.iter().copied().cycle().skip(1);
        let Some(rotation) = self.matcher.find(rows.iter().copied().zip(rotated), budget)? else {
            return Ok(false);
        };
        self.record(&rotation, budget)?;
        let swapped = [rows[1], rows[0]].into_iter().chain(rows[2..].iter().copied());
        let Some(swap) = self.matcher.find(rows.iter().copied().zip(swapped), budget)? else {
            self.group.loose.push(rotation);
            return Ok(false);
        };
        self.record(&swap, budget)?;
        let mut chain = vec![swap];
        while chain.len() < run.len() {
            let pairs = chain[chain.len() - 1].conjugate(&rotation);
            let Some(next) = Symmetry::verified(pairs, self.formula, budget)? else { break };
            chain.push(next);
        }
        self.order = (2..=rows.len() as u64).fold(self.order, u64::saturating_mul);
        self.group.chains.push(chain);
        Ok(true)
    }

    /// Finds symmetries that map `lit` to the rest of its cell, to `preferred` first.
    fn complete_orbit(&mut self, lit: Lit, preferred: Option<Lit>, budget: &mut Budget) -> Budgeted<()> {
        let partition = self.matcher.partition();
        budget.pay(3 * partition.peers(lit))?;
        let mut images: Vec<Lit> = partition.members(partition.cell(lit)).collect();
        images.retain(|&image| self.orbits.root(image) == image);
        budget.pay_sort(images.len())?;
        // Literals in small orbits of the stabiliser are close to `lit`, and a sparse symmetry reaches them.
        images.sort_by_key(|&image| self.orbits.size(image));
        let first_new = self.group.loose.len();
        let mut missed: Vec<Lit> = Vec::new();
        for image in preferred.into_iter().chain(images) {
            budget.pay(2 + 2 * missed.len())?;
            let root = self.orbits.root(image);
            if missed.iter().chain([&lit]).any(|&known| self.orbits.root(known) == root) {
                continue;
            }
            if let Some(symmetry) = self.matcher.find([(lit, image)], budget)? {
                let symmetry = self.thin(symmetry, first_new, budget)?;
                self.record(&symmetry, budget)?;
                self.group.loose.push(symmetry);
            } else if missed.len() == MAX_MISSES {
                break;
            } else {
                missed.push(image);
            }
        }
        self.order = self.order.saturating_mul(self.orbits.size(lit) as u64);
        Ok(())
    }

    /// Multiplies `symmetry` by loose generators from `first` on wherever that makes it move less.
    fn thin(&self, mut symmetry: Symmetry, first: usize, budget: &mut Budget) -> Budgeted<Symmetry> {
        for other in &self.group.loose[first..] {
            budget.pay(IMAGE_STEPS * (symmetry.len() + other.len()))?;
            if symmetry.then(other).count() < symmetry.len() {
                symmetry =
                    Symmetry::verified(symmetry.then(other), self.formula, budget)?.unwrap_or(symmetry);
            }
        }
        Ok(symmetry)
    }

    /// How much of the formula the group moves in wide orbits. Many unrelated local symmetries do not add up to a
    /// global one, so at least half as much must lie in one cluster.
    fn share(&self) -> Share {
        self.orbits.share().min(Share::of(2 * self.largest_cluster, self.formula.num_vars()))
    }

    fn record(&mut self, symmetry: &Symmetry, budget: &mut Budget) -> Budgeted<()> {
        self.orbits.add(symmetry, budget)?;
        budget.pay(3 * symmetry.len())?;
        let moved = symmetry.moves().map(|(lit, _)| lit);
        if let Some(first) = moved.clone().next() {
            moved.for_each(|lit| self.clusters.join(first, lit));
            self.largest_cluster = self.largest_cluster.max(self.clusters.size(first));
        }
        match self.share() {
            Share::Little => {}
            Share::Tenth => budget.extend(FIRST_EXTENSION.min(self.options.effort)),
            Share::Half => budget.extend(self.options.effort),
        }
        Ok(())
    }
}
