//! Breaks symmetries by unit clauses alone.
//!
//! Take an orbit and one of its literals, the *leader*. If some model makes a literal of the orbit true, a symmetry
//! turns it into a model that makes the leader true. Hence three rules, each of which keeps a model:
//!
//! - **Negation fixing.** The orbit holds the leader's negation. One of the two is true, so the leader can be.
//! - **Clausal fixing.** The orbit holds a whole clause. One of its literals is true, so the leader can be.
//! - **Orbitopal fixing.** Another literal of the orbit can be false if it conflicts with the leader in a binary
//!   clause, or occurs only in clauses that have the leader. For either the whole orbit is false, or the leader is
//!   true; then literals of the first kind are false, and those of the second can be made false at no loss. Along a
//!   chain of rows this fixes the triangle above the diagonal, a column at each step.
//!
//! Invariant: orbits come only from generators that map the assignment to itself. Those are symmetries of what is
//! left of the formula, so each fix is justified in the formula that has all earlier fixes.

use crate::Budgeted;
use crate::Options;
use crate::assignment::Assignment;
use crate::formula::Formula;
use crate::group::Group;
use crate::orbits::Orbits;
use crate::order::{Order, movers};
use crate::symmetry::{IMAGE_STEPS, Symmetry};
use crate::transversal::transversal;
use backjump_core::Lit;
use backjump_detect::{Budget, Lists};
use std::cmp::Reverse;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rule {
    Orbitopal,
    Negation,
    Clausal,
}

/// What a rule offers for one orbit.
struct Fix {
    rule: Rule,
    leader: Lit,
    units: Vec<Lit>,
    /// The literals of the orbit such that the leader can be made true if one of them is.
    mates: Vec<Lit>,
    /// Among how many literals the fix chooses.
    width: usize,
}

/// A fix that has been applied.
pub(crate) struct Fixed<'a> {
    pub(crate) rule: Rule,
    pub(crate) leader: Lit,
    /// If a proof is wanted, a symmetry that maps the leader to each mate.
    pub(crate) witnesses: Vec<Symmetry>,
    /// All that it has assigned.
    pub(crate) lits: &'a [Lit],
}

pub(crate) struct Fixer<'a, 'f> {
    formula: &'f Formula,
    assignment: &'a mut Assignment<'f>,
    options: &'a Options,
    order: &'a Order,
    generators: Vec<&'a Symmetry>,
    movers: Lists<u32>,
    /// Which generators map the assignment to itself.
    alive: Vec<bool>,
    /// Whether to leave to lex-leader clauses the orbits where fixing gains little.
    choosy: bool,
    is_proving: bool,
    /// A count for each literal; zero between uses.
    shared: Vec<u32>,
}

impl<'a, 'f> Fixer<'a, 'f> {
    /// `assignment` must be empty, and `group` a group of `formula`.
    pub(crate) fn new(
        formula: &'f Formula,
        assignment: &'a mut Assignment<'f>,
        group: &'a Group,
        order: &'a Order,
        options: &'a Options,
        is_proving: bool,
        budget: &mut Budget,
    ) -> Budgeted<Self> {
        debug_assert!(assignment.trail().is_empty());
        let generators: Vec<_> = group.generators().collect();
        Ok(Self {
            formula,
            assignment,
            options,
            order,
            movers: movers(&generators, formula, budget)?,
            alive: vec![true; generators.len()],
            generators,
            choosy: options.lex && group.substantial,
            is_proving,
            shared: vec![0; 2 * formula.num_vars()],
        })
    }

    /// Fixes literals for as long as the surviving generators serve, and reports each fix.
    pub(crate) fn run(&mut self, report: &mut dyn FnMut(Fixed), budget: &mut Budget) -> Budgeted<()> {
        // The rule and width of the first fix of a pass.
        let mut previous: Option<(Rule, usize)> = None;
        loop {
            let alive = self.generators.iter().zip(&self.alive).filter(|(_, alive)| **alive);
            let orbits =
                Orbits::new(self.formula.num_vars(), alive.map(|(generator, _)| *generator), budget)?;
            // The roots of the orbits that have lost a generator or a variable since.
            let mut stale = vec![false; 2 * self.formula.num_vars()];
            let mut first: Option<(Rule, usize)> = None;
            for Fix { leader, .. } in self.offers(&orbits, budget)? {
                if stale[orbits.root(leader).index()] {
                    continue;
                }
                // Earlier fixes may have changed the clauses around the leader.
                let Some(fix) = self.offer(leader, &orbits, budget)? else { continue };
                let is_poorer = |(rule, width): (Rule, usize)| fix.rule < rule || 2 * fix.width < width;
                if first.is_some_and(is_poorer) {
                    break;
                }
                if first.is_none() && previous.is_some_and(is_poorer) {
                    // The survivors probably generate too little, and a poor fix would spoil the rest.
                    return Ok(());
                }
                let before = self.assignment.trail().len();
                if self.apply(&fix, orbits.size(leader), budget)? {
                    let (witnesses, lits) =
                        (self.witnesses(&fix, budget)?, &self.assignment.trail()[before..]);
                    report(Fixed { rule: fix.rule, leader, witnesses, lits });
                    if self.assignment.has_conflict() {
                        return Ok(());
                    }
                    self.retire(before, &orbits, &mut stale, budget)?;
                    first.get_or_insert((fix.rule, fix.width));
                }
            }
            if first.is_none() {
                return Ok(());
            }
            previous = first;
        }
    }

    fn witnesses(&self, fix: &Fix, budget: &mut Budget) -> Budgeted<Vec<Symmetry>> {
        if !self.is_proving {
            return Ok(Vec::new());
        }
        let movers_of = |lit: Lit| {
            let movers = self.movers[lit.var().index()].iter().map(|&at| at as usize);
            movers.filter(|&at| self.alive[at]).map(|at| self.generators[at]).collect()
        };
        // This work is not paid for, so that the same symmetries are broken as without a proof.
        let mut should_stop = || budget.poll().is_err();
        transversal(
            fix.leader,
            &fix.mates,
            movers_of,
            self.formula,
            &mut Budget::new(u64::MAX, &mut should_stop),
        )
    }

    /// The fix for each orbit that has one, the best first.
    fn offers(&mut self, orbits: &Orbits, budget: &mut Budget) -> Budgeted<Vec<Fix>> {
        budget.pay(6 * self.order.lits().len())?;
        let mut seen = vec![false; 2 * self.formula.num_vars()];
        let mut widths = vec![0; 2 * self.formula.num_vars()];
        let mut fixes = Vec::new();
        for leader in self.order.lits().iter().flat_map(|&lit| [lit, !lit]) {
            let root = orbits.root(leader).index();
            if !std::mem::replace(&mut seen[root], true)
                && orbits.size(leader) > 1
                && let Some(fix) = self.offer(leader, orbits, budget)?
            {
                widths[root] = fix.width;
                fixes.push(fix);
            }
        }
        // Conflicts with equally wide orbits break ties. In graph colouring, this grows a large clique greedily.
        let mut ranked = Vec::new();
        for fix in fixes {
            let conflicts = self.conflicts(fix.leader, budget)?;
            let degree = conflicts.filter(|&lit| widths[orbits.root(lit).index()] >= fix.width).count();
            ranked.push(((fix.rule == Rule::Clausal && fix.width > 2, fix.width, fix.rule, degree), fix));
        }
        budget.pay_sort(ranked.len())?;
        ranked.sort_by_key(|&(merit, _)| Reverse(merit));
        Ok(ranked.into_iter().map(|(_, fix)| fix).collect())
    }

    /// The literals that a binary clause forbids together with `lit`.
    fn conflicts(
        &self,
        lit: Lit,
        budget: &mut Budget,
    ) -> Budgeted<impl Iterator<Item = Lit> + use<'_, 'a, 'f>> {
        let occurrences = self.formula.occurrences(!lit);
        budget.pay(4 * occurrences.len())?;
        let binary =
            occurrences.iter().filter_map(|&at| self.assignment.rest(at)).filter(|(_, len)| *len == 2);
        Ok(binary.flat_map(|(lits, _)| lits).filter(move |&other| other != !lit).map(|other| !other))
    }

    fn offer(&mut self, leader: Lit, orbits: &Orbits, budget: &mut Budget) -> Budgeted<Option<Fix>> {
        if !self.assignment.is_active(leader) {
            return Ok(None);
        }
        let root = orbits.root(leader);
        let is_mate = |&lit: &Lit| lit != leader && orbits.root(lit) == root;
        // If any clause lies in the orbit, then by symmetry one with the leader does.
        let mut longest = 0..0;
        let mut mates = Vec::new();
        for &at in self.formula.occurrences(leader) {
            budget.pay(2 + 2 * self.formula.clause(at).len())?;
            if let Some((lits, len)) = self.assignment.rest(at) {
                let known = mates.len();
                mates.extend(lits.filter(is_mate));
                if mates.len() - known + 1 == len && len > longest.len() + 1 {
                    longest = known..mates.len();
                }
            }
        }
        let lead =
            |rule, mates: Vec<Lit>| Fix { rule, leader, units: vec![leader], width: mates.len() + 1, mates };
        if self.options.clausal && !longest.is_empty() {
            return Ok(Some(lead(Rule::Clausal, mates[longest].to_vec())));
        }
        if is_mate(&!leader) {
            return Ok(self.options.negation.then(|| lead(Rule::Negation, vec![!leader])));
        }
        if !self.options.orbitopal {
            return Ok(None);
        }
        let mut units: Vec<Lit> = self.conflicts(leader, budget)?.filter(is_mate).map(|lit| !lit).collect();
        mates.iter().for_each(|mate| self.shared[mate.index()] += 1);
        for mate in mates {
            if std::mem::take(&mut self.shared[mate.index()]) == self.assignment.live(mate) {
                units.push(!mate);
            }
        }
        units.sort_unstable();
        units.dedup();
        let mates: Vec<Lit> = units.iter().map(|&unit| !unit).collect();
        Ok((!units.is_empty()).then(|| Fix {
            rule: Rule::Orbitopal,
            leader,
            width: units.len() + 1,
            units,
            mates,
        }))
    }

    /// Applies `fix` if it pays. It gives up a factor of `orbit_size` of the group, which lex-leader clauses could
    /// use instead, so it must shrink the space of assignments by as much.
    fn apply(&mut self, fix: &Fix, orbit_size: usize, budget: &mut Budget) -> Budgeted<bool> {
        let before = self.assignment.trail().len();
        self.assignment.extend(&fix.units, budget)?;
        let gain = self.assignment.trail().len() - before;
        let pays = !self.choosy || self.assignment.has_conflict() || gain >= orbit_size.ilog2() as usize;
        if !pays {
            self.assignment.retract(before, budget)?;
        }
        Ok(pays)
    }

    /// Restores the invariant after the trail has grown beyond `before` literals.
    fn retire(
        &mut self,
        before: usize,
        orbits: &Orbits,
        stale: &mut [bool],
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let mut spoil = |lit: Lit| [lit, !lit].map(|lit| stale[orbits.root(lit).index()] = true);
        for &lit in &self.assignment.trail()[before..] {
            spoil(lit);
            for at in self.movers[lit.var().index()].iter().map(|&at| at as usize) {
                budget.pay(IMAGE_STEPS)?;
                if self.alive[at] && !self.assignment.is_true(self.generators[at].image(lit)) {
                    budget.pay(3 * self.generators[at].len())?;
                    self.alive[at] = false;
                    self.generators[at].moves().for_each(|(moved, _)| _ = spoil(moved));
                }
            }
        }
        Ok(())
    }
}
