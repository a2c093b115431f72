//! Searches for a symmetry with prescribed images that moves as little else as it can.
//!
//! Two partitions are refined side by side, the left for literals and the right for their images. The search ends
//! as soon as every literal has a left cell of its own or lies in the same cell on both sides, and so can stay
//! where it is. A local symmetry therefore costs local work. The search backtracks only so often and may miss a
//! symmetry; what it returns is verified.
//!
//! Invariant: between searches, both sides have the same cells.

use crate::Budgeted;
use crate::formula::{Formula, lit_at};
use crate::partition::Partition;
use crate::symmetry::Symmetry;
use backjump_core::Lit;
use backjump_detect::Budget;

/// The wrong choices after which a search gives up.
const MAX_FAILURES: usize = 24;

/// Where a search stands; all that backtracking must restore.
#[derive(Clone, Copy)]
struct Position {
    mark: usize,
    suspects: usize,
    /// The suspects before this one need no further choice.
    settled: usize,
    /// No literal with a smaller index can be chosen to stay where it is.
    next_common: usize,
}

/// The choice of an image for `lit`.
struct Choice {
    before: Position,
    lit: Lit,
    tried: Vec<Lit>,
}

pub(crate) struct Matcher<'a> {
    formula: &'a Formula,
    left: Partition<'a>,
    right: Partition<'a>,
    /// The literals that changed cell on either side during this search, again for each change.
    suspects: Vec<Lit>,
    settled: usize,
    next_common: usize,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(formula: &'a Formula, left: Partition<'a>) -> Self {
        Self { formula, right: left.clone(), left, suspects: Vec::new(), settled: 0, next_common: 0 }
    }

    pub(crate) fn partition(&self) -> &Partition<'a> {
        &self.left
    }

    /// Restricts later searches to symmetries that fix `lit`.
    pub(crate) fn stabilise(&mut self, lit: Lit, budget: &mut Budget) -> Budgeted<()> {
        self.left.individualise(lit, budget)?;
        self.right.individualise(lit, budget).map(drop)
    }

    pub(crate) fn undo(&mut self, mark: usize, budget: &mut Budget) -> Budgeted<()> {
        self.left.undo(mark, budget)?;
        self.right.undo(mark, budget)
    }

    /// A symmetry that maps the first literal of each pair to the second.
    pub(crate) fn find(
        &mut self,
        pairs: impl IntoIterator<Item = (Lit, Lit)>,
        budget: &mut Budget,
    ) -> Budgeted<Option<Symmetry>> {
        let start = self.position();
        let mut possible = true;
        for (lit, image) in pairs {
            possible = possible && self.pair(lit, image, budget)?;
        }
        let found = if possible { self.complete(budget)? } else { None };
        self.restore(start, budget)?;
        Ok(found)
    }

    fn complete(&mut self, budget: &mut Budget) -> Budgeted<Option<Symmetry>> {
        let mut choices: Vec<Choice> = Vec::new();
        let mut failures = 0;
        loop {
            let mut consistent = false;
            if let Some((lit, image)) = self.choose(budget)? {
                choices.push(Choice { before: self.position(), lit, tried: vec![image] });
                consistent = self.pair(lit, image, budget)?;
            } else if let Some(symmetry) = self.read_off(budget)? {
                return Ok(Some(symmetry));
            }
            while !consistent {
                let Some(choice) = choices.last_mut().filter(|_| failures < MAX_FAILURES) else {
                    return Ok(None);
                };
                self.restore(choice.before, budget)?;
                let cell = self.left.cell(choice.lit);
                let untried = self.right.members(cell).find(|image| !choice.tried.contains(image));
                if let Some(image) = untried {
                    failures += 1;
                    choice.tried.push(image);
                    consistent = self.pair(choice.lit, image, budget)?;
                } else {
                    choices.pop();
                }
            }
        }
    }

    /// Maps `lit` to `image`, and tells whether the two sides still look alike.
    fn pair(&mut self, lit: Lit, image: Lit, budget: &mut Budget) -> Budgeted<bool> {
        if self.left.cell(lit) != self.right.cell(image) {
            return Ok(false);
        }
        let (mark, known) = (self.left.mark(), self.suspects.len());
        let traces = (self.left.individualise(lit, budget)?, self.right.individualise(image, budget)?);
        if traces.0 != traces.1 || !self.left.created_since(mark).eq(self.right.created_since(mark)) {
            return Ok(false);
        }
        for (side, other) in [(&self.left, &self.right), (&self.right, &self.left)] {
            for cell in side.created_since(mark) {
                budget.pay(1 + side.size(cell))?;
                self.suspects.extend(side.members(cell).filter(|&member| other.cell(member) != cell));
            }
        }
        budget.pay(self.suspects.len() - known)?;
        Ok(self.left.mark() == self.right.mark())
    }

    /// The next literal to map and its likeliest image; nothing if the permutation is determined.
    fn choose(&mut self, budget: &mut Budget) -> Budgeted<Option<(Lit, Lit)>> {
        let (left, right) = (&self.left, &self.right);
        let is_common = |lit: Lit| left.cell(lit) == right.cell(lit);
        let unsettled = &self.suspects[self.settled..];
        let Some(skipped) = unsettled.iter().position(|&lit| left.peers(lit) > 1 && !is_common(lit)) else {
            return Ok(None);
        };
        self.settled += skipped;
        let lit = self.suspects[self.settled];
        // If something maps to `lit`, mapping it back makes a swap.
        let source = left.first(right.cell(lit));
        if right.peers(lit) == 1 && right.cell(source) == left.cell(lit) {
            return Ok(Some((lit, source)));
        }
        // Pinning what need not move pairs up the rest: fix each row, and two columns match entry by entry.
        while self.next_common < 2 * self.formula.num_vars() {
            budget.pay(1)?;
            let common = lit_at(self.next_common);
            if is_common(common) && left.peers(common) > 1 {
                return Ok(Some((common, common)));
            }
            self.next_common += 1;
        }
        Ok(Some((lit, right.first(left.cell(lit)))))
    }

    fn read_off(&self, budget: &mut Budget) -> Budgeted<Option<Symmetry>> {
        budget.pay(2 * self.suspects.len())?;
        let moved = self.suspects.iter().filter(|&&lit| lit.is_positive() && self.left.peers(lit) == 1);
        let pairs = moved.map(|&lit| (lit, self.right.first(self.left.cell(lit))));
        Symmetry::verified(pairs, self.formula, budget)
    }

    fn position(&self) -> Position {
        let &Self { settled, next_common, .. } = self;
        Position { mark: self.left.mark(), suspects: self.suspects.len(), settled, next_common }
    }

    fn restore(&mut self, position: Position, budget: &mut Budget) -> Budgeted<()> {
        self.suspects.truncate(position.suspects);
        (self.settled, self.next_common) = (position.settled, position.next_common);
        self.undo(position.mark, budget)
    }
}
