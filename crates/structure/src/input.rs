//! The formula, made only when an engine can afford to read it.

use backjump_core::{Cnf, Lit, Numbering};
use std::borrow::Cow;

/// A formula that can be had on demand.
pub struct Input<'a> {
    num_clauses: u64,
    num_lits: u64,
    source: Source<'a>,
}

enum Source<'a> {
    Ready(&'a Cnf),
    Lazy(Box<dyn FnMut() -> Cnf + 'a>),
}

impl<'a> Input<'a> {
    /// A formula of so many clauses and literals in all. Each call of `build` must give the clauses that the
    /// search has, in their order, and declare the same variables. The sizes only set the schedule.
    pub fn new(num_clauses: usize, num_lits: usize, build: impl FnMut() -> Cnf + 'a) -> Self {
        let source = Source::Lazy(Box::new(build));
        Self { num_clauses: num_clauses as u64, num_lits: num_lits as u64, source }
    }

    pub(crate) fn build(&mut self) -> Cow<'a, Cnf> {
        match &mut self.source {
            Source::Ready(cnf) => Cow::Borrowed(cnf),
            Source::Lazy(build) => Cow::Owned(build()),
        }
    }
}

impl<'a> From<&'a Cnf> for Input<'a> {
    fn from(cnf: &'a Cnf) -> Self {
        Self {
            num_clauses: cnf.num_clauses() as u64,
            num_lits: cnf.num_lits() as u64,
            source: Source::Ready(cnf),
        }
    }
}

/// What the engines work on: the input, and after it some unit clauses, for assumptions and for twins.
pub struct Formula<'a> {
    input: Input<'a>,
    units: Vec<Lit>,
    copy: Option<Cow<'a, Cnf>>,
    /// What making copies has cost.
    ticks: u64,
}

impl<'a> Formula<'a> {
    pub fn new(input: Input<'a>) -> Self {
        Self { input, units: Vec::new(), copy: None, ticks: 0 }
    }

    /// Clauses and literals together.
    pub fn size(&self) -> u64 {
        self.input.num_clauses.saturating_add(self.input.num_lits)
    }

    /// Whether the average clause has hardly more than two literals.
    pub fn is_mostly_binary(&self) -> bool {
        self.input.num_lits / 21 <= self.input.num_clauses / 10
    }

    /// The number of variables that are in some clause.
    pub fn used_vars(&mut self) -> usize {
        let mut used = Numbering::new();
        for lit in self.read().clauses().flatten() {
            used.insert(lit.var());
        }
        used.vars().len()
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub fn set_units(&mut self, units: &[Lit]) {
        if self.units != units {
            units.clone_into(&mut self.units);
            self.release();
        }
    }

    /// The unit clause at this position, unless an input clause is there.
    pub fn unit_at(&mut self, position: usize) -> Option<Lit> {
        let first = self.read().num_clauses() - self.units.len();
        Some(self.units[position.checked_sub(first)?])
    }

    /// The input alone.
    pub fn input(&mut self) -> Cow<'a, Cnf> {
        self.input.build()
    }

    /// The clauses, which stay in memory until [`Formula::release`].
    pub fn read(&mut self) -> &Cnf {
        let copy = self.take();
        self.copy.insert(copy)
    }

    pub fn take(&mut self) -> Cow<'a, Cnf> {
        if let Some(copy) = self.copy.take() {
            return copy;
        }
        self.ticks += self.size() / 2;
        let mut copy = self.input.build();
        for &lit in &self.units {
            copy.to_mut().push(&[lit]);
        }
        copy
    }

    pub fn release(&mut self) {
        self.copy = None;
    }
}
