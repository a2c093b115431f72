//! Counts of a solver's work. None depends on the clock, so a seed gives the same figures on any machine.

/// What a solver has done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Times that a clause was found false.
    pub conflicts: u64,
    /// Literals assigned by choice.
    pub decisions: u64,
    /// Literals whose consequences were propagated.
    pub propagations: u64,
    /// Times that the search began again.
    pub restarts: u64,
    /// Estimated cache lines touched.
    pub ticks: u64,
    /// The solver's own counters, by name, in a fixed order.
    pub counters: Vec<(&'static str, u64)>,
}

impl Statistics {
    /// The solver's own counter of this name.
    pub fn counter(&self, name: &str) -> Option<u64> {
        self.counters.iter().find(|(known, _)| *known == name).map(|&(_, count)| count)
    }

    /// The counts that every solver has, by name.
    pub fn common(&self) -> [(&'static str, u64); 5] {
        [
            ("conflicts", self.conflicts),
            ("decisions", self.decisions),
            ("propagations", self.propagations),
            ("restarts", self.restarts),
            ("ticks", self.ticks),
        ]
    }

    /// Adds the work of another solver. Counters that this one lacks come last.
    pub fn include(&mut self, other: &Self) {
        self.combine(other, u64::saturating_add);
    }

    /// The work done since the same solver gave the `earlier` statistics.
    #[must_use]
    pub fn since(&self, earlier: &Self) -> Self {
        let mut difference = self.clone();
        difference.combine(earlier, u64::saturating_sub);
        difference
    }

    fn combine(&mut self, other: &Self, operation: fn(u64, u64) -> u64) {
        self.conflicts = operation(self.conflicts, other.conflicts);
        self.decisions = operation(self.decisions, other.decisions);
        self.propagations = operation(self.propagations, other.propagations);
        self.restarts = operation(self.restarts, other.restarts);
        self.ticks = operation(self.ticks, other.ticks);
        for &(name, count) in &other.counters {
            match self.counters.iter_mut().find(|(known, _)| *known == name) {
                Some((_, own)) => *own = operation(*own, count),
                None => self.counters.push((name, operation(0, count))),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counters_are_matched_by_name() {
        let first = Statistics { ticks: 5, counters: vec![("a", 1), ("b", 2)], ..Statistics::default() };
        let second = Statistics { ticks: 7, counters: vec![("c", 3), ("a", 4)], ..Statistics::default() };
        let mut sum = first.clone();
        sum.include(&second);
        assert_eq!((sum.ticks, &sum.counters[..]), (12, &[("a", 5), ("b", 2), ("c", 3)][..]));
        let rest = sum.since(&first);
        assert_eq!((rest.ticks, &rest.counters[..]), (7, &[("a", 4), ("b", 0), ("c", 3)][..]));
    }
}
