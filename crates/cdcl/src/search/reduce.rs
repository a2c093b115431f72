//! Forgets learned clauses, by glue (Audemard and Simon, 2009) in three tiers (Oh, 2015).
//!
//! Learned clauses are implied, so forgetting any that is not a reason is sound. The tiers' bounds follow the glue
//! of the clauses that conflicts actually use (Gstrein, Pollitt, Schidler, Fleury and Biere, 2025).
//!
//! Invariant: reductions grow further apart, so the search stays complete.

use crate::formula::{ClauseRef, Formula, MAX_IDLE};
use crate::options::Options;
use crate::schedule::slow_log;
use std::cmp::Reverse;

const GLUES: usize = 64;

/// How often clauses of each glue have been used in conflicts.
#[derive(Clone)]
pub struct GlueUse([u64; GLUES]);

impl Default for GlueUse {
    fn default() -> Self {
        Self([0; GLUES])
    }
}

/// The highest glue of the first tier and of the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tiers {
    pub first: u32,
    pub second: u32,
}

impl GlueUse {
    #[inline]
    pub fn record(&mut self, glue: u32) {
        self.0[(glue as usize).min(GLUES - 1)] += 1;
    }

    /// The first tier covers half of all uses, and the first two cover nine tenths.
    pub fn tiers(&self) -> Tiers {
        let total: u64 = self.0.iter().sum();
        if total == 0 {
            return Tiers { first: 2, second: 6 };
        }
        let covering = |percent: u64| {
            let (mut glue, mut covered) = (0, self.0[0]);
            while covered * 100 < total * percent {
                glue += 1;
                covered += self.0[glue];
            }
            glue as u32
        };
        Tiers { first: covering(50), second: covering(90) }
    }
}

/// Conflicts from the reduction with this number to the next.
pub fn interval(reductions: u64, options: &Options) -> u64 {
    (options.reduce_interval as f64 * ((reductions + 1) as f64).sqrt()) as u64
}

/// Deletes the worst of the learned clauses that their tier does not protect, and returns how many.
pub fn reduce(formula: &mut Formula, tiers: Tiers, options: &Options) -> usize {
    let mut candidates: Vec<(Reverse<(u32, u32)>, ClauseRef)> = Vec::new();
    let (mut cursor, mut forgotten) = (formula.arena.redundant_cursor(), 0);
    while let Some(clause) = cursor.next(&formula.arena) {
        let arena = &mut formula.arena;
        if !arena.is_redundant(clause) {
            continue;
        }
        let (glue, idle) = (arena.glue(clause), arena.idle(clause));
        arena.set_idle(clause, idle + 1);
        if formula.trail.implied_by(clause, arena.lits(clause)).is_some() {
            continue;
        }
        let is_protected = glue <= tiers.first && idle < MAX_IDLE || glue <= tiers.second && idle <= 1;
        if arena.is_ephemeral(clause) {
            formula.delete(clause);
            forgotten += 1;
        } else if options.reduce && !is_protected {
            candidates.push((Reverse((glue, arena.size(clause) as u32)), clause));
        }
    }
    let fraction = f64::from(options.reduce_fraction) * (1.0 - 0.44 / slow_log(formula.counters.reductions));
    candidates.sort_unstable();
    candidates.truncate((candidates.len() as f64 * fraction / 100.0).ceil() as usize);
    candidates.iter().for_each(|&(_, clause)| formula.delete(clause));
    forgotten += candidates.len();
    formula.counters.reductions += 1;
    formula.counters.forgotten_clauses += forgotten as u64;
    forgotten
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiers_follow_use() {
        let mut uses = GlueUse::default();
        [3, 3, 3, 3, 3, 5, 5, 5, 8, 200].into_iter().for_each(|glue| uses.record(glue));
        assert_eq!(uses.tiers(), Tiers { first: 3, second: 8 });
    }
}
