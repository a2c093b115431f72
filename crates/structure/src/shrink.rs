//! Finds out which assumptions have failed, when a method has refuted them all together and cannot say.
//!
//! Runs of them are left out in turn, and halved whenever the rest has a model. An assumption is necessary if the rest
//! has one without it alone, and it then is in every smaller failed set too.
//!
//! Invariant: `failed` has no model, and each of its first `necessary` literals is needed for that.

use backjump_core::Lit;

pub struct Shrinker {
    failed: Vec<Lit>,
    necessary: usize,
    /// How many literals after the necessary ones are left out next.
    run: usize,
}

impl Shrinker {
    pub fn new(failed: &[Lit]) -> Self {
        Self { failed: failed.to_vec(), necessary: 0, run: failed.len() }
    }

    /// The set, once none of it can be left out.
    pub fn result(&self) -> Option<&[Lit]> {
        (self.necessary == self.failed.len()).then_some(&self.failed)
    }

    /// The assumptions to try next.
    pub fn candidate(&self) -> Vec<Lit> {
        [&self.failed[..self.necessary], &self.failed[self.necessary + self.run..]].concat()
    }

    /// Takes the answer for the candidate.
    pub fn record(&mut self, is_refuted: bool) {
        if is_refuted {
            self.failed = self.candidate();
            self.run = self.failed.len() - self.necessary;
        } else if self.run > 1 {
            self.run /= 2;
        } else {
            self.necessary += 1;
            self.run = self.failed.len() - self.necessary;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use backjump_core::Var;

    #[test]
    fn exactly_the_needed_literals_are_left() {
        let all: Vec<Lit> = (0..7).map(|index| Var::from_index(index).positive()).collect();
        for set in 0..1 << all.len() {
            let needed: Vec<Lit> =
                all.iter().copied().filter(|lit| set >> lit.var().index() & 1 == 1).collect();
            let mut shrinker = Shrinker::new(&all);
            while shrinker.result().is_none() {
                let candidate = shrinker.candidate();
                shrinker.record(needed.iter().all(|lit| candidate.contains(lit)));
            }
            assert_eq!(shrinker.result(), Some(&needed[..]));
        }
    }
}
