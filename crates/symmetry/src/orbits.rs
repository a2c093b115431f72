//! The orbits of literals under a set of symmetries, by union-find, and how much of the formula they cover.

use crate::Budgeted;
use crate::formula::lit_at;
use crate::symmetry::Symmetry;
use backjump_core::Lit;
use backjump_detect::Budget;

/// An orbit is *wide* if it has this many literals, or a literal and its negation. Circuits are full of orbits of
/// two, such as the inputs of a gate, and breaking those gains nothing.
pub(crate) const WIDE: usize = 3;

/// How many of the literals lie in wide orbits, at least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Share {
    Little,
    Tenth,
    Half,
}

impl Share {
    pub(crate) fn of(wide: usize, all: usize) -> Self {
        match wide {
            0 => Self::Little,
            _ if wide >= all.div_ceil(2) => Self::Half,
            _ if wide >= all.div_ceil(10) => Self::Tenth,
            _ => Self::Little,
        }
    }
}

pub(crate) struct Orbits {
    parents: Vec<Lit>,
    /// For a root, the size of its orbit.
    sizes: Vec<u32>,
    /// For a root, whether its orbit is wide.
    is_wide: Vec<bool>,
    wide_lits: usize,
}

impl Orbits {
    pub(crate) fn new<'a>(
        num_vars: usize,
        symmetries: impl IntoIterator<Item = &'a Symmetry>,
        budget: &mut Budget,
    ) -> Budgeted<Self> {
        let lits = 2 * num_vars;
        budget.pay(lits)?;
        let parents = (0..lits).map(lit_at).collect();
        let mut orbits = Self { parents, sizes: vec![1; lits], is_wide: vec![false; lits], wide_lits: 0 };
        symmetries.into_iter().try_for_each(|symmetry| orbits.add(symmetry, budget))?;
        Ok(orbits)
    }

    pub(crate) fn add(&mut self, symmetry: &Symmetry, budget: &mut Budget) -> Budgeted<()> {
        budget.pay(6 * symmetry.len())?;
        for (lit, image) in symmetry.moves() {
            self.join(lit, image);
            self.join(!lit, !image);
        }
        Ok(())
    }

    /// The literal that stands for the orbit of `lit`. Union by size keeps the way to it short.
    #[inline]
    pub(crate) fn root(&self, mut lit: Lit) -> Lit {
        while self.parents[lit.index()] != lit {
            lit = self.parents[lit.index()];
        }
        lit
    }

    pub(crate) fn size(&self, lit: Lit) -> usize {
        self.sizes[self.root(lit).index()] as usize
    }

    pub(crate) fn share(&self) -> Share {
        Share::of(self.wide_lits, self.parents.len())
    }

    pub(crate) fn join(&mut self, one: Lit, other: Lit) {
        let mut roots = [self.root(one), self.root(other)];
        if roots[0] == roots[1] {
            return;
        }
        roots.sort_by_key(|root| self.sizes[root.index()]);
        let [small, large] = roots.map(Lit::index);
        let size = self.sizes[small] + self.sizes[large];
        if size as usize >= WIDE || one == !other {
            let newly_wide = [small, large].into_iter().filter(|&root| !self.is_wide[root]);
            self.wide_lits += newly_wide.map(|root| self.sizes[root] as usize).sum::<usize>();
            self.is_wide[large] = true;
        }
        self.parents[small] = roots[1];
        self.sizes[large] = size;
    }
}
