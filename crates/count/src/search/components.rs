//! Splits what is left of the formula into components that share no variable. Learned clauses are left out: they are
//! implied, and would tie everything together.
//!
//! A component is known by its variables and by those of its long clauses that have lost a literal. Its other clauses are
//! all that lie within its variables, so they need no naming (Thurley, 2006).
//!
//! Invariant: a component's variables and clauses are in ascending order, so equal components have equal keys.

use super::propagator::Propagator;
use crate::Count;
use crate::problem::Problem;
use backjump_core::{Lit, Var};
use backjump_detect::Lists;

/// The mark of a clause that has lost a literal, in a component's list.
const SHORTENED: u32 = 1 << 31;
const NO_PART: u32 = u32::MAX;

#[derive(Default)]
pub struct Component {
    pub vars: Vec<u32>,
    /// Those of three or more literals.
    clauses: Vec<u32>,
    /// The length of the trail when it was found. If the trail has grown, it must be split again.
    pub assigned: usize,
}

impl Component {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.vars[..]) + size_of_val(&self.clauses[..])
    }

    /// Writes each list as differences, in seven bits a byte. A zero parts the two.
    pub fn write_key(&self, key: &mut Vec<u8>) {
        key.clear();
        write_differences(key, self.vars.iter().copied());
        key.push(0);
        let shortened = self.clauses.iter().filter(|&&clause| clause & SHORTENED != 0);
        write_differences(key, shortened.map(|&clause| clause & !SHORTENED));
    }
}

fn write_differences(key: &mut Vec<u8>, numbers: impl Iterator<Item = u32>) {
    let mut next = 0;
    for number in numbers {
        let mut difference = number + 1 - next;
        next = number + 1;
        while difference >= 0x80 {
            key.push(difference as u8 | 0x80);
            difference >>= 7;
        }
        key.push(difference as u8);
    }
}

/// A component while it is being gathered.
#[derive(Clone, Copy, Default)]
struct Part {
    vars: u32,
    counted: u32,
    long_clauses: u32,
    /// The sum of its variables' occurrences.
    lits: u32,
    /// Its place among the components that are handed out.
    place: u32,
}

pub struct Splitter<'a> {
    is_counted: &'a [bool],
    long: Lists<Lit>,
    /// For each variable, the higher ones with which it shares a binary clause, once for each.
    partners: Lists<u32>,
    /// A union-find forest over the variables that are being split.
    parents: Vec<u32>,
    /// How many open clauses each variable was in, when it was last split.
    pub occurrences: Vec<u32>,
    /// By the variable at the root.
    parts: Vec<Part>,
    open_vars: Vec<u32>,
    /// Each with one of its variables.
    open_clauses: Vec<(u32, u32)>,
}

impl<'a> Splitter<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (clauses, vars) = (problem.cnf.clauses(), problem.cnf.num_vars());
        let mut long = Lists::with_capacity(0, 0);
        clauses
            .clone()
            .filter(|clause| clause.len() > 2)
            .for_each(|clause| long.push(clause.iter().copied()));
        let pairs = clauses.filter(|clause| clause.len() == 2).map(|pair| {
            let (a, b) = (pair[0].var().index(), pair[1].var().index());
            (a.min(b), a.max(b) as u32)
        });
        Self {
            is_counted: &problem.is_counted,
            long,
            partners: Lists::grouped(vars, pairs),
            parents: vec![0; vars],
            occurrences: vec![0; vars],
            parts: vec![Part::default(); vars],
            open_vars: Vec::new(),
            open_clauses: Vec::new(),
        }
    }

    /// The whole formula, which need not be connected.
    pub fn whole(&self) -> Component {
        let (vars, clauses) = (self.parents.len() as u32, self.long.len() as u32);
        Component { vars: (0..vars).collect(), clauses: (0..clauses).collect(), assigned: 0 }
    }

    /// Pushes the components of `whole` under a propagated assignment, the smallest last. Those of one clause or none are
    /// counted into `product` instead. Returns the ticks that it took.
    pub fn split(
        &mut self,
        whole: &Component,
        values: &Propagator,
        product: &mut Count,
        pending: &mut Vec<Component>,
    ) -> u64 {
        let steps = self.connect(whole, values);
        self.measure_parts();

        let (first, mut free) = (pending.len(), 0);
        for &root in self.open_vars.iter().filter(|&&var| self.parents[var as usize] == var) {
            let part = &mut self.parts[root as usize];
            part.place = NO_PART;
            // If no variable occurs twice, the part is one clause. A variable that is not counted can satisfy that.
            if part.lits == 0 || part.lits == part.vars && part.counted < part.vars {
                free += part.counted as usize;
            } else if part.lits == part.vars {
                product.multiply(&Count::of_clause(part.vars as usize));
            } else {
                part.place = pending.len() as u32;
                let vars = Vec::with_capacity(part.vars as usize);
                let clauses = Vec::with_capacity(part.long_clauses as usize);
                pending.push(Component { vars, clauses, assigned: values.assigned() });
            }
        }
        product.double(free);

        let place = |var: u32| self.parts[self.parents[var as usize] as usize].place;
        for &var in self.open_vars.iter().filter(|&&var| place(var) != NO_PART) {
            pending[place(var) as usize].vars.push(var);
        }
        for &(clause, var) in self.open_clauses.iter().filter(|&&(_, var)| place(var) != NO_PART) {
            pending[place(var) as usize].clauses.push(clause);
        }
        pending[first..].sort_by_key(|component| std::cmp::Reverse(component.vars.len()));
        10 + (steps + 4 * whole.vars.len() + 4 * whole.clauses.len()) as u64 / 8
    }

    /// Lists the open variables and clauses, and joins the variables that share a clause. Returns the literals read.
    fn connect(&mut self, whole: &Component, values: &Propagator) -> usize {
        let is_open = |var: u32| values.value(Var::from_index(var as usize).positive()) == 0;
        self.open_vars.clear();
        self.open_vars.extend(whole.vars.iter().filter(|&&var| is_open(var)));
        for &var in &self.open_vars {
            self.parents[var as usize] = var;
            self.occurrences[var as usize] = 0;
            self.parts[var as usize] = Part::default();
        }

        let mut steps = 0;
        for &var in &self.open_vars {
            let mut root = find(&mut self.parents, var);
            steps += self.partners[var as usize].len();
            for &partner in self.partners[var as usize].iter().filter(|&&partner| is_open(partner)) {
                self.occurrences[var as usize] += 1;
                self.occurrences[partner as usize] += 1;
                root = join(&mut self.parents, root, partner);
            }
        }

        self.open_clauses.clear();
        for clause in whole.clauses.iter().map(|&clause| clause & !SHORTENED) {
            let lits = &self.long[clause as usize];
            steps += lits.len();
            if lits.iter().any(|&lit| values.value(lit) > 0) {
                continue;
            }
            let (mut root, mut mark) = (None, 0);
            for &lit in lits {
                if values.value(lit) < 0 {
                    mark = SHORTENED;
                    continue;
                }
                let var = lit.var().index() as u32;
                self.occurrences[var as usize] += 1;
                root = Some(match root {
                    None => find(&mut self.parents, var),
                    Some(root) => join(&mut self.parents, root, var),
                });
            }
            self.open_clauses.push((clause | mark, root.expect("after propagation no clause is false")));
        }
        steps
    }

    /// Makes each variable point straight at its root, and adds up the parts there.
    fn measure_parts(&mut self) {
        for &var in &self.open_vars {
            // A parent is lower than its child, and so points at the root already.
            let root = self.parents[self.parents[var as usize] as usize];
            self.parents[var as usize] = root;
            let part = &mut self.parts[root as usize];
            part.vars += 1;
            part.counted += u32::from(self.is_counted[var as usize]);
            part.lits += self.occurrences[var as usize];
        }
        for &(_, var) in &self.open_clauses {
            self.parts[self.parents[var as usize] as usize].long_clauses += 1;
        }
    }
}

#[inline]
fn find(parents: &mut [u32], mut var: u32) -> u32 {
    while parents[var as usize] != var {
        parents[var as usize] = parents[parents[var as usize] as usize];
        var = parents[var as usize];
    }
    var
}

/// Joins the tree of `var` with that of `root`, and returns the root of both.
#[inline]
fn join(parents: &mut [u32], root: u32, var: u32) -> u32 {
    if parents[var as usize] == root {
        return root;
    }
    let other = find(parents, var);
    parents[root.max(other) as usize] = root.min(other);
    root.min(other)
}
