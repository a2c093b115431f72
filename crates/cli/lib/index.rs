//! The clauses as given, by literal: for unit propagation on demand, and to see whether a model survives a flip.
//!
//! The search cannot answer either, since it has eliminated variables and learned clauses. Each clause counts its false
//! literals, so a propagation takes time in the clauses that it touches.
//!
//! Invariant: between calls the trail holds what the clauses imply by themselves, up to a conflict, and the counts are
//! those of its first `propagated` literals.

use backjump_core::{Lit, Model, Numbering, Var};

/// What unit propagation has found, from [`Solver::propagate`](crate::Solver::propagate).
#[derive(Clone, Copy, Debug)]
pub struct Propagation<'a> {
    lits: &'a [Lit],
    fixed: usize,
    is_conflict: bool,
}

impl<'a> Propagation<'a> {
    /// Whether a clause or an assumption has become false. The literals are then those that were assigned before.
    pub fn is_conflict(&self) -> bool {
        self.is_conflict
    }

    /// The true literals in the order of assignment, the assumptions among them.
    pub fn implied(&self) -> &'a [Lit] {
        self.lits
    }

    /// The same without those that the clauses imply by themselves.
    pub fn by_assumptions(&self) -> &'a [Lit] {
        &self.lits[self.fixed..]
    }
}

/// How things stood at some moment.
#[derive(Clone, Copy)]
struct Mark {
    clauses: usize,
    trail: usize,
    propagated: usize,
    is_conflict: bool,
}

#[derive(Clone, Default)]
struct Entry {
    is_true: bool,
    is_propagated: bool,
    /// In ascending order.
    clauses: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct Index {
    numbering: Numbering,
    /// By the place that `numbering` gives a literal.
    entries: Vec<Entry>,
    /// No clause has a variable twice.
    lits: Vec<Lit>,
    ends: Vec<usize>,
    /// For each clause, its literals that are not known to be false.
    open: Vec<usize>,
    trail: Vec<Lit>,
    propagated: usize,
    is_conflict: bool,
    groups: Vec<Mark>,
    /// From before the last assumptions, which stay on the trail for the user to read.
    unassumed: Option<Mark>,
}

impl Index {
    fn place(&mut self, lit: Lit) -> usize {
        let number = self.numbering.insert(lit.var());
        if self.entries.len() <= 2 * number {
            self.entries.resize(2 * number + 2, Entry::default());
        }
        2 * number + usize::from(lit.is_positive())
    }

    fn entry(&self, lit: Lit) -> Option<&Entry> {
        Some(&self.entries[2 * self.numbering.get(lit.var())? + usize::from(lit.is_positive())])
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.entry(lit).is_some_and(|entry| entry.is_true)
    }

    fn clause(&self, clause: usize) -> &[Lit] {
        let start = clause.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.lits[start..self.ends[clause]]
    }

    pub fn add(&mut self, clause: &[Lit]) {
        self.retract_assumptions();
        let mut lits = clause.to_vec();
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).any(|pair| pair[0].var() == pair[1].var()) {
            return;
        }
        let (number, mut open) = (self.ends.len(), 0);
        for &lit in &lits {
            let place = self.place(lit);
            self.entries[place].clauses.push(number);
            open += usize::from(!self.entries[place ^ 1].is_propagated);
        }
        self.lits.extend(lits);
        self.ends.push(self.lits.len());
        self.open.push(open);
        self.inspect(number);
        self.propagate();
    }

    pub fn open_group(&mut self) {
        self.retract_assumptions();
        self.groups.push(self.mark());
    }

    pub fn close_group(&mut self) {
        self.retract_assumptions();
        if let Some(mark) = self.groups.pop() {
            self.return_to(mark);
        }
    }

    pub fn assume(&mut self, assumptions: &[Lit]) -> Propagation<'_> {
        self.retract_assumptions();
        let mark = *self.unassumed.insert(self.mark());
        for &lit in assumptions {
            self.assign(lit);
            self.propagate();
        }
        Propagation { lits: &self.trail, fixed: mark.trail, is_conflict: self.is_conflict }
    }

    /// Whether each clause that `var` satisfies in `model` has another true literal.
    pub fn is_flippable(&self, model: &Model, var: Var) -> bool {
        let has_other =
            |&clause: &usize| self.clause(clause).iter().any(|&lit| lit.var() != var && model.is_true(lit));
        self.entry(var.lit(model.value(var))).is_none_or(|entry| entry.clauses.iter().all(has_other))
    }

    fn assign(&mut self, lit: Lit) {
        self.is_conflict |= self.is_true(!lit);
        if !self.is_conflict && !self.is_true(lit) {
            let place = self.place(lit);
            self.entries[place].is_true = true;
            self.trail.push(lit);
        }
    }

    /// Acts on a clause that may have become unit or false.
    fn inspect(&mut self, clause: usize) {
        if self.open[clause] <= 1 {
            match self.clause(clause).iter().find(|&&lit| !self.is_true(!lit)) {
                Some(&lit) => self.assign(lit),
                None => self.is_conflict = true,
            }
        }
    }

    fn propagate(&mut self) {
        while !self.is_conflict && self.propagated < self.trail.len() {
            let place = self.place(self.trail[self.propagated]);
            self.propagated += 1;
            self.entries[place].is_propagated = true;
            for position in 0..self.entries[place ^ 1].clauses.len() {
                let clause = self.entries[place ^ 1].clauses[position];
                self.open[clause] -= 1;
                self.inspect(clause);
            }
        }
    }

    fn mark(&self) -> Mark {
        let &Self { propagated, is_conflict, .. } = self;
        Mark { clauses: self.ends.len(), trail: self.trail.len(), propagated, is_conflict }
    }

    fn retract_assumptions(&mut self) {
        if let Some(mark) = self.unassumed.take() {
            self.return_to(mark);
        }
    }

    fn return_to(&mut self, mark: Mark) {
        for position in mark.propagated..self.trail.len() {
            let place = self.place(self.trail[position]);
            self.entries[place].is_true = position < mark.trail;
            if std::mem::take(&mut self.entries[place].is_propagated) {
                self.entries[place ^ 1].clauses.iter().for_each(|&clause| self.open[clause] += 1);
            }
        }
        self.trail.truncate(mark.trail);
        (self.propagated, self.is_conflict) = (mark.propagated, mark.is_conflict);

        self.ends.truncate(mark.clauses);
        self.open.truncate(mark.clauses);
        for lit in self.lits.split_off(self.ends.last().copied().unwrap_or(0)) {
            let place = self.place(lit);
            self.entries[place].clauses.pop();
        }
    }
}
