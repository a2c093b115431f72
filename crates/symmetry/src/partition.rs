//! An ordered partition of the graph's vertices, with colour refinement, individualisation and undo.
//!
//! Refinement splits cells until vertices of one cell have equally many neighbours in each cell. It never looks at
//! a vertex's number, so an automorphism that maps the individualised vertices of one partition to those of another
//! maps each cell to the cell at the same place. Using all parts of a split cell but the largest for further
//! splits (Hopcroft's rule) bounds the work from the root to a leaf by the edges times a logarithm.
//!
//! Invariant: a cell is a range of `order` and is named by its start. Literals come before clauses.

use crate::Budgeted;
use crate::formula::lit_at;
use crate::graph::Graph;
use crate::hash::mix;
use backjump_core::Lit;
use backjump_detect::Budget;
use std::collections::VecDeque;

/// What the edge to a literal's negation counts for: more than all other edges together.
const NEGATION: u32 = 1 << 31;

pub(crate) type Cell = u32;

#[derive(Clone, Copy, Default)]
struct Vertex {
    cell: Cell,
    place: u32,
    /// The neighbours in the current splitter; otherwise 0.
    count: u32,
}

#[derive(Clone, Copy, Default)]
struct Extent {
    size: u32,
    /// How many vertices, gathered at the cell's end, have a neighbour in the current splitter.
    touched: u32,
    queued: bool,
}

#[derive(Clone)]
pub(crate) struct Partition<'a> {
    graph: &'a Graph,
    order: Vec<u32>,
    vertices: Vec<Vertex>,
    cells: Vec<Extent>,
    /// The cells in order of creation. Each was cut from the end of the cell before it in `order`.
    created: Vec<Cell>,
    queue: VecDeque<Cell>,
    touched: Vec<u32>,
    touched_cells: Vec<Cell>,
}

impl<'a> Partition<'a> {
    /// The coarsest stable partition. The graph must have literals.
    pub(crate) fn new(graph: &'a Graph, budget: &mut Budget) -> Budgeted<Self> {
        budget.pay(4 * graph.num_vertices)?;
        let all = graph.num_vertices as u32;
        let mut partition = Self {
            graph,
            order: (0..all).collect(),
            vertices: (0..all).map(|place| Vertex { cell: 0, place, count: 0 }).collect(),
            cells: vec![Extent::default(); graph.num_vertices],
            created: Vec::new(),
            queue: VecDeque::new(),
            touched: Vec::new(),
            touched_cells: Vec::new(),
        };
        partition.cells[0].size = all;
        partition.enqueue(0);
        if graph.num_lits < graph.num_vertices {
            partition.cut(0, graph.num_lits as u32);
            partition.enqueue(graph.num_lits as u32);
        }
        partition.refine(budget)?;
        Ok(partition)
    }

    #[inline]
    pub(crate) fn cell(&self, lit: Lit) -> Cell {
        self.vertices[lit.index()].cell
    }

    #[inline]
    pub(crate) fn size(&self, cell: Cell) -> usize {
        self.cells[cell as usize].size as usize
    }

    /// How many literals share the cell of `lit`, itself included.
    #[inline]
    pub(crate) fn peers(&self, lit: Lit) -> usize {
        self.size(self.cell(lit))
    }

    /// The first member of a cell of literals.
    #[inline]
    pub(crate) fn first(&self, cell: Cell) -> Lit {
        lit_at(self.order[cell as usize] as usize)
    }

    /// The members of a cell of literals.
    pub(crate) fn members(&self, cell: Cell) -> impl Iterator<Item = Lit> {
        self.order[cell as usize..][..self.size(cell)].iter().map(|&vertex| lit_at(vertex as usize))
    }

    /// A point to [`undo`](Self::undo) to.
    pub(crate) fn mark(&self) -> usize {
        self.created.len()
    }

    /// The cells of literals created since `mark`.
    pub(crate) fn created_since(&self, mark: usize) -> impl Iterator<Item = Cell> {
        self.created[mark..].iter().copied().filter(|&cell| (cell as usize) < self.graph.num_lits)
    }

    /// Gives `lit` a cell of its own and refines. Returns a hash of the splits, which automorphisms preserve.
    pub(crate) fn individualise(&mut self, lit: Lit, budget: &mut Budget) -> Budgeted<u64> {
        let cell = self.cell(lit);
        let last = cell + self.size(cell) as u32 - 1;
        if last > cell {
            self.put(lit.index() as u32, last);
            self.cut(cell, last);
            self.enqueue(last);
        }
        self.refine(budget)
    }

    /// Merges the cells created since `mark`. The order within a cell is not restored.
    pub(crate) fn undo(&mut self, mark: usize, budget: &mut Budget) -> Budgeted<()> {
        for at in (mark..self.created.len()).rev() {
            let cell = self.created[at];
            budget.pay(2 + self.size(cell))?;
            let parent = self.vertices[self.order[cell as usize - 1] as usize].cell;
            self.cells[parent as usize].size += self.cells[cell as usize].size;
            self.label(cell, parent);
        }
        self.created.truncate(mark);
        Ok(())
    }

    fn refine(&mut self, budget: &mut Budget) -> Budgeted<u64> {
        let mut trace = 0;
        while let Some(splitter) = self.queue.pop_front() {
            self.cells[splitter as usize].queued = false;
            self.count_neighbours(splitter, budget)?;
            budget.pay(4 + 4 * self.touched.len())?;
            while let Some(vertex) = self.touched.pop() {
                let cell = self.vertices[vertex as usize].cell;
                let extent = &mut self.cells[cell as usize];
                extent.touched += 1;
                let place = cell + extent.size - extent.touched;
                if extent.touched == 1 {
                    self.touched_cells.push(cell);
                }
                self.put(vertex, place);
            }
            budget.pay_sort(self.touched_cells.len())?;
            self.touched_cells.sort_unstable();
            while let Some(cell) = self.touched_cells.pop() {
                trace = self.split(cell, trace, budget)?;
            }
        }
        Ok(trace)
    }

    fn count_neighbours(&mut self, splitter: Cell, budget: &mut Budget) -> Budgeted<()> {
        let Self { graph, order, vertices, cells, touched, .. } = self;
        for &member in &order[splitter as usize..][..cells[splitter as usize].size as usize] {
            let neighbours = &graph.neighbours[member as usize];
            budget.pay(3 + neighbours.len())?;
            let mut touch = |neighbour: u32, weight: u32| {
                let vertex = &mut vertices[neighbour as usize];
                if vertex.count == 0 {
                    if cells[vertex.cell as usize].size == 1 {
                        return;
                    }
                    touched.push(neighbour);
                }
                vertex.count += weight;
            };
            neighbours.iter().for_each(|&neighbour| touch(neighbour, 1));
            if (member as usize) < graph.num_lits {
                touch(member ^ 1, NEGATION);
            }
        }
        Ok(())
    }

    /// Splits a touched cell by count, clears the counts, and adds what happened to `trace`.
    fn split(&mut self, cell: Cell, mut trace: u64, budget: &mut Budget) -> Budgeted<u64> {
        let extent = &mut self.cells[cell as usize];
        let end = cell + extent.size;
        let start = end - std::mem::take(&mut extent.touched);
        let touched = &mut self.order[start as usize..end as usize];
        let count_of = |vertex: &u32| self.vertices[*vertex as usize].count;
        if !touched.is_sorted_by_key(count_of) {
            // There are few different counts, so the sort is nearly linear.
            budget.pay(4 * touched.len())?;
            touched.sort_unstable_by_key(count_of);
        }
        let mark = self.mark();
        for place in (start..end).rev() {
            let vertex = &mut self.vertices[self.order[place as usize] as usize];
            vertex.place = place;
            let count = std::mem::take(&mut vertex.count);
            if place > cell && self.vertices[self.order[place as usize - 1] as usize].count != count {
                trace = mix(trace ^ (u64::from(place) << 32 | u64::from(count)));
                self.cut(cell, place);
            }
        }
        budget.pay(4 + 4 * (self.mark() - mark))?;
        let mut largest = cell;
        if !self.cells[cell as usize].queued {
            let parts = self.created[mark..].iter().copied().chain([cell]);
            largest = parts.max_by_key(|&part| self.size(part)).unwrap_or(cell);
        }
        for at in mark..self.mark() {
            self.enqueue(if self.created[at] == largest { cell } else { self.created[at] });
        }
        Ok(trace)
    }

    /// Makes a new cell of the part of `cell` from `place` on.
    fn cut(&mut self, cell: Cell, place: u32) {
        self.cells[place as usize].size = cell + self.cells[cell as usize].size - place;
        self.cells[cell as usize].size = place - cell;
        self.label(place, place);
        self.created.push(place);
    }

    /// Records that the members of `cell` belong to `owner`.
    fn label(&mut self, cell: Cell, owner: Cell) {
        for &vertex in &self.order[cell as usize..][..self.cells[cell as usize].size as usize] {
            self.vertices[vertex as usize].cell = owner;
        }
    }

    #[inline]
    fn put(&mut self, vertex: u32, place: u32) {
        let old = std::mem::replace(&mut self.vertices[vertex as usize].place, place);
        let displaced = self.order[place as usize];
        self.vertices[displaced as usize].place = old;
        self.order.swap(old as usize, place as usize);
    }

    fn enqueue(&mut self, cell: Cell) {
        self.cells[cell as usize].queued = true;
        self.queue.push_back(cell);
    }
}
