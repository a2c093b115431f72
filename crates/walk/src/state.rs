//! A total assignment with its false clauses and break counts, kept current flip by flip.
//!
//! The break count of a variable is the number of clauses that only it satisfies. Each clause keeps the XOR
//! of its true variables, which names that variable without a look at the literals (Balint, Biere, Fröhlich
//! and Schöning, 2014).
//!
//! Invariant: between flips, every tally, break count and the list of false clauses agree with `values`.

use backjump_core::{Cnf, Lit, Random};
use std::hint::select_unpredictable;

/// Work between two polls: well under a millisecond, even if every tick misses the cache.
pub(crate) const POLL_TICKS: u64 = 1 << 13;
const WORDS_PER_LINE: usize = 16;

/// The estimated cache lines of a run of 32-bit words.
fn lines(words: usize) -> u64 {
    (1 + words / WORDS_PER_LINE) as u64
}

/// Whether 32 bits can number the clauses and literal occurrences of `cnf`.
pub(crate) fn fits(cnf: &Cnf) -> bool {
    cnf.num_lits().max(cnf.num_clauses()) < u32::MAX as usize
}

/// What a clause knows of its true literals.
#[derive(Clone, Copy)]
struct Tally {
    count: u32,
    /// The XOR of the true variables. A false clause has none, and keeps its place in the list here instead.
    link: u32,
}

/// Hears how a flip changes the clauses. `()` hears nothing, at no cost.
pub(crate) trait Listener {
    /// The break count of `var` has risen or fallen by one.
    fn break_changed(&mut self, _var: usize, _risen: bool) {}

    /// `clause` has become true or false.
    fn clause_changed(&mut self, _clause: &[Lit], _satisfied: bool) {}
}

impl Listener for () {}

/// A rule for the next flip.
pub(crate) trait Strategy {
    /// Flips one variable and returns it. Some clause must be false.
    fn step(&mut self, state: &mut State<'_>, random: &mut Random) -> usize;
}

/// The clauses of each literal, in one array.
struct Occurrences {
    starts: Vec<u32>,
    clauses: Vec<u32>,
}

impl Occurrences {
    #[inline]
    fn of(&self, lit: usize) -> &[u32] {
        &self.clauses[self.starts[lit] as usize..self.starts[lit + 1] as usize]
    }
}

/// Where a walk stands. It borrows the formula, and adds 4 bytes per literal and 8 per clause.
pub(crate) struct State<'a> {
    cnf: &'a Cnf,
    occurrences: Occurrences,
    tallies: Vec<Tally>,
    values: Vec<bool>,
    /// One per variable, and a spare last entry that takes the updates a branch would have skipped.
    breaks: Vec<u32>,
    /// The false clauses, but for the empty ones, which no flip can help.
    falsified: Vec<u32>,
    cursor: usize,
    /// The false clause that a strategy picked last, for an observer.
    picked: Option<&'a [Lit]>,
    num_empty: usize,
    /// The clauses that the current half of a flip has turned. As long as the longest occurrence list.
    turned: Vec<u32>,
    ticks: u64,
}

impl<'a> State<'a> {
    /// The state at `values`, which must cover the variables of a formula that [`fits`]. If stopped, gives
    /// the ticks spent.
    pub(crate) fn new(
        cnf: &'a Cnf,
        values: Vec<bool>,
        should_stop: &mut dyn FnMut() -> bool,
    ) -> Result<Self, u64> {
        let (mut ticks, mut next_poll) = (0, 0);
        let mut charge = |clause: &[Lit]| {
            if ticks >= next_poll {
                next_poll = ticks + POLL_TICKS;
                if should_stop() {
                    return Err(ticks);
                }
            }
            // The clauses are read in order, and neighbours mostly share variables.
            ticks += 1 + clause.len() as u64 / 2;
            Ok(())
        };

        let spare = values.len();
        let mut starts = vec![0u32; 2 * values.len() + 1];
        let mut breaks = vec![0u32; spare + 1];
        let mut tallies = Vec::with_capacity(cnf.num_clauses());
        let (mut falsified, mut num_empty) = (Vec::new(), 0);
        for (index, clause) in cnf.clauses().enumerate() {
            charge(clause)?;
            let mut tally = Tally { count: 0, link: 0 };
            for lit in clause {
                starts[lit.index()] += 1;
                let is_true = u32::from(values[lit.var().index()] == lit.is_positive());
                tally.count += is_true;
                tally.link ^= is_true * lit.var().index() as u32;
            }
            breaks[select_unpredictable(tally.count == 1, tally.link as usize, spare)] += 1;
            if clause.is_empty() {
                num_empty += 1;
            } else if tally.count == 0 {
                tally.link = falsified.len() as u32;
                falsified.push(index as u32);
            }
            tallies.push(tally);
        }

        // Each entry becomes the end of its list, and moves down to the start as the list is filled.
        let (mut total, mut longest) = (0, 0);
        for start in &mut starts {
            longest = longest.max(*start);
            total += *start;
            *start = total;
        }
        let mut clauses = vec![0u32; total as usize];
        for (index, clause) in cnf.clauses().enumerate().rev() {
            charge(clause)?;
            for lit in clause {
                starts[lit.index()] -= 1;
                clauses[starts[lit.index()] as usize] = index as u32;
            }
        }

        let ticks = ticks + lines(starts.len());
        let (occurrences, turned) = (Occurrences { starts, clauses }, vec![0; longest as usize]);
        Ok(Self {
            cnf,
            occurrences,
            tallies,
            values,
            breaks,
            falsified,
            cursor: 0,
            picked: None,
            num_empty,
            turned,
            ticks,
        })
    }

    pub(crate) fn values(&self) -> &[bool] {
        &self.values
    }

    /// The work so far, set-up included.
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks
    }

    pub(crate) fn num_false(&self) -> usize {
        self.falsified.len() + self.num_empty
    }

    /// Whether some false clause has a literal to flip.
    pub(crate) fn can_improve(&self) -> bool {
        !self.falsified.is_empty()
    }

    /// The most clauses that any literal is in, which bounds every break count.
    pub(crate) fn max_occurrences(&self) -> usize {
        self.turned.len()
    }

    /// How many clauses a flip of `var` would make false.
    #[inline]
    pub(crate) fn breaks(&self, var: usize) -> u32 {
        self.breaks[var]
    }

    /// The false clauses that have literals.
    pub(crate) fn false_clauses(&self) -> impl Iterator<Item = &'a [Lit]> {
        self.falsified.iter().map(|&index| self.cnf.clause(index as usize))
    }

    /// A random false clause.
    #[inline]
    pub(crate) fn pick_false(&mut self, random: &mut Random) -> &'a [Lit] {
        self.false_clause(random.below(self.falsified.len()))
    }

    /// The false clauses in turn. Neighbours in the list tend to be neighbours in memory, so on a large
    /// formula this misses the cache far less than a random pick.
    #[inline]
    pub(crate) fn next_false(&mut self) -> &'a [Lit] {
        self.cursor = if self.cursor + 1 < self.falsified.len() { self.cursor + 1 } else { 0 };
        self.false_clause(self.cursor)
    }

    /// The false clause at `place`, charged with a look at each of its break counts.
    #[inline]
    fn false_clause(&mut self, place: usize) -> &'a [Lit] {
        let clause = self.cnf.clause(self.falsified[place] as usize);
        self.ticks += 1 + lines(clause.len()) + clause.len() as u64;
        self.picked = Some(clause);
        clause
    }

    /// The false clause that was picked since the last call, if one was.
    pub(crate) fn take_picked(&mut self) -> Option<&'a [Lit]> {
        self.picked.take()
    }

    /// Flips `var`. Whether a clause turns is a coin toss to the processor, so the loops over occurrences
    /// have no branch: they collect the few clauses that do, for a second loop.
    #[inline]
    pub(crate) fn flip(&mut self, var: usize, listener: &mut impl Listener) {
        let now_true = 2 * var + usize::from(self.values[var]);
        self.values[var] = !self.values[var];
        let (gaining, losing) = (self.occurrences.of(now_true), self.occurrences.of(now_true ^ 1));
        self.ticks += 1 + lines(gaining.len() + losing.len()) + (gaining.len() + losing.len()) as u64;
        let (tallies, breaks, turned) = (&mut self.tallies[..], &mut self.breaks[..], &mut self.turned[..]);
        let spare = breaks.len() - 1;

        let mut made = 0;
        for &index in gaining {
            let tally = &mut tallies[index as usize];
            turned[made] = index;
            made += usize::from(tally.count == 0);
            // `min` matters only if a clause repeats a literal.
            let relieved = select_unpredictable(tally.count == 1, tally.link as usize, spare).min(spare);
            breaks[relieved] = breaks[relieved].wrapping_sub(1);
            if tally.count == 1 {
                listener.break_changed(relieved, false);
            }
            tally.count += 1;
            tally.link ^= var as u32;
        }
        for &index in &turned[..made] {
            let link = (tallies[index as usize].count & 1) * var as u32;
            let place = tallies[index as usize].link ^ link;
            let last = self.falsified[self.falsified.len() - 1];
            self.falsified.swap_remove(place as usize);
            // If the last clause is itself waiting in `turned`, its place is masked with `var` too.
            tallies[last as usize].link ^= self.falsified.len() as u32 ^ place;
            tallies[index as usize].link = link;
            listener.break_changed(var, true);
            listener.clause_changed(self.cnf.clause(index as usize), true);
        }

        let mut broken = 0;
        for &index in losing {
            let tally = &mut tallies[index as usize];
            tally.count -= 1;
            tally.link ^= var as u32;
            turned[broken] = index;
            broken += usize::from(tally.count == 0);
            let critical = select_unpredictable(tally.count == 1, tally.link as usize, spare);
            breaks[critical] = breaks[critical].wrapping_add(1);
            if tally.count == 1 {
                listener.break_changed(critical, true);
            }
        }
        for &index in &turned[..broken] {
            tallies[index as usize].link = self.falsified.len() as u32;
            self.falsified.push(index);
            listener.break_changed(var, false);
            listener.clause_changed(self.cnf.clause(index as usize), false);
        }
        breaks[var] = breaks[var].wrapping_add(made as u32).wrapping_sub(broken as u32);
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use backjump_core::Var;

    /// A formula with clauses of 1 to 4 distinct variables, and an assignment.
    pub(crate) fn sample(random: &mut Random) -> (Cnf, Vec<bool>) {
        let mut vars: Vec<Var> = (0..4 + random.below(8)).map(Var::from_index).collect();
        let mut cnf = Cnf::new();
        for _ in 0..random.below(60) {
            random.shuffle(&mut vars);
            let clause = &vars[..1 + random.below(4)];
            cnf.add_clause(clause.iter().map(|var| var.lit(random.coin()))).unwrap();
        }
        (cnf, vars.iter().map(|_| random.coin()).collect())
    }

    /// The false clauses, by definition.
    pub(crate) fn false_under(cnf: &Cnf, values: &[bool]) -> Vec<u32> {
        let is_false = |lit: &Lit| values[lit.var().index()] != lit.is_positive();
        (0..cnf.num_clauses() as u32).filter(|&at| cnf.clause(at as usize).iter().all(is_false)).collect()
    }

    /// The false clauses if `var` were flipped.
    pub(crate) fn false_after(cnf: &Cnf, values: &[bool], var: usize) -> Vec<u32> {
        let mut values = values.to_vec();
        values[var] ^= true;
        false_under(cnf, &values)
    }

    #[test]
    fn cached_counts_match_their_definitions_after_every_flip() {
        let mut random = Random::new(1);
        for _ in 0..100 {
            let (cnf, values) = sample(&mut random);
            let mut state = State::new(&cnf, values, &mut || false).unwrap();
            for _ in 0..40 {
                let before = false_under(&cnf, &state.values);
                let mut listed = state.falsified.clone();
                listed.sort_unstable();
                assert_eq!(listed, before);
                for var in 0..state.values.len() {
                    let after = false_after(&cnf, &state.values, var);
                    let broken = after.iter().filter(|clause| !before.contains(clause)).count();
                    assert_eq!(state.breaks(var) as usize, broken);
                }
                state.flip(random.below(state.values.len()), &mut ());
            }
        }
    }
}
