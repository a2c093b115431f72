//! Finds a closed knight's tour, with a user propagator for acyclicity.
//!
//! Clauses give each square one move out and one move in, which splits the board into cycles. To make that one cycle,
//! the moves must be acyclic once those into the first square are left out. As transitivity over the 900 squares of a
//! 30 × 30 board, that would take 700 million clauses. The propagator needs a few hundred.
//!
//! `cargo run --release -p backjump --example tour [N]`

use backjump::{Actions, Lit, Outcome, Propagator, Solver, Var};
use std::error::Error;
use std::io::{self, Write};

#[derive(Clone, Copy)]
struct Move {
    from: usize,
    to: usize,
}

/// The move with number `n` is variable `n`.
fn moves(size: usize) -> Vec<Move> {
    let pairs = (0..size * size).flat_map(|from| (0..size * size).map(move |to| Move { from, to }));
    pairs
        .filter(|&Move { from, to }| {
            (from / size).abs_diff(to / size) * (from % size).abs_diff(to % size) == 2
        })
        .collect()
}

fn made(number: usize) -> Lit {
    Var::from_index(number).positive()
}

struct Acyclic<'a> {
    moves: &'a [Move],
    /// For each square, all moves out of it.
    exits: &'a [Vec<usize>],
    /// For each square, the move that has been made out of it, and into it.
    exit: Vec<Option<usize>>,
    entry: Vec<Option<usize>>,
    /// The moves made, and how many there were when each level began.
    trail: Vec<usize>,
    levels: Vec<usize>,
    propagated: usize,
}

impl Acyclic<'_> {
    /// The move that would close the path through `number` to a cycle, or `number` itself if it is on one.
    fn closing_move(&self, number: usize) -> Option<usize> {
        let Move { from: mut first, to: mut last } = self.moves[number];
        while let Some(next) = self.exit[last] {
            if next == number {
                return Some(number);
            }
            last = self.moves[next].to;
        }
        while let Some(previous) = self.entry[first] {
            first = self.moves[previous].from;
        }
        self.exits[last].iter().copied().find(|&closing| first != 0 && self.moves[closing].to == first)
    }
}

impl Propagator for Acyclic<'_> {
    fn start(&mut self, actions: &mut Actions) {
        let counted = (0..self.moves.len()).filter(|&number| self.moves[number].to != 0);
        counted.for_each(|number| actions.observe(made(number).var()));
    }

    fn on_new_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn on_assign(&mut self, lit: Lit, _is_decision: bool) {
        let number = lit.var().index();
        let Move { from, to } = self.moves[number];
        // A second move out of a square, or into one, is a conflict that the clauses have found.
        if lit.is_positive() && self.exit[from].is_none() && self.entry[to].is_none() {
            (self.exit[from], self.entry[to]) = (Some(number), Some(number));
            self.trail.push(number);
        }
    }

    fn on_backtrack(&mut self, levels: usize) {
        for number in self.trail.drain(self.levels[levels]..) {
            let Move { from, to } = self.moves[number];
            (self.exit[from], self.entry[to]) = (None, None);
        }
        self.levels.truncate(levels);
        self.propagated = self.propagated.min(self.levels.last().copied().unwrap_or(0));
    }

    fn propagate(&mut self, actions: &mut Actions) {
        for &number in &self.trail[self.propagated..] {
            if let Some(closing) = self.closing_move(number) {
                actions.imply(!made(closing));
            }
        }
        self.propagated = self.trail.len();
    }

    /// Not all moves of the cycle can be made.
    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        let Move { from, to: mut square } = self.moves[lit.var().index()];
        reason.push(lit);
        while let Some(number) = self.exit[square].filter(|_| square != from) {
            reason.push(!made(number));
            square = self.moves[number].to;
        }
    }

    /// A conflict can make the solver drop implied literals, so a model gets one more look.
    fn check(&mut self, _model: &backjump::Model, actions: &mut Actions) {
        self.propagated = 0;
        self.propagate(actions);
    }
}

/// The squares in the order of a closed tour, if there is one.
fn tour(size: usize) -> Result<Option<Vec<usize>>, backjump::Stop> {
    let (moves, squares) = (moves(size), size * size);
    let (mut exits, mut entries) = (vec![Vec::new(); squares], vec![Vec::new(); squares]);
    for (number, &Move { from, to }) in moves.iter().enumerate() {
        exits[from].push(number);
        entries[to].push(number);
    }
    let mut solver = Solver::new();
    for choices in exits.iter().chain(&entries) {
        solver.add_lits(&choices.iter().map(|&number| made(number)).collect::<Vec<_>>());
        for (position, &one) in choices.iter().enumerate() {
            choices[..position].iter().for_each(|&other| solver.add_lits(&[!made(one), !made(other)]));
        }
    }

    let (exit, entry) = (vec![None; squares], vec![None; squares]);
    let (trail, levels) = Default::default();
    let mut acyclic = Acyclic { moves: &moves, exits: &exits, exit, entry, trail, levels, propagated: 0 };
    let model = match solver.solve_with_propagator(&[], &mut acyclic) {
        Outcome::Sat(model) => model,
        Outcome::Unsat => return Ok(None),
        Outcome::Unknown(stop) => return Err(stop),
    };
    let next = |&square: &usize| {
        let number = exits[square].iter().find(|&&number| model.is_true(made(number)))?;
        Some(moves[*number].to).filter(|&to| to != 0)
    };
    Ok(Some(std::iter::successors(Some(0), next).collect()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let size = usize::from(std::env::args().nth(1).map_or(Ok(30), |size| size.parse::<u8>())?.max(1));
    let Some(tour) = tour(size)? else {
        println!("a {size} × {size} board has no closed tour");
        return Ok(());
    };
    let mut steps = vec![0; size * size];
    tour.iter().zip(1..).for_each(|(&square, step)| steps[square] = step);
    for row in steps.chunks(size) {
        writeln!(io::stdout(), "{}", row.iter().map(|step| format!("{step:5}")).collect::<String>())?;
    }
    Ok(())
}

#[test]
fn a_tour_visits_every_square_where_there_is_one() {
    assert_eq!(tour(4), Ok(None));
    for size in [6, 8, 12] {
        let mut squares = tour(size).unwrap().unwrap();
        squares.sort_unstable();
        assert!(squares.into_iter().eq(0..size * size));
    }
}
