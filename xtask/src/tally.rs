//! What a campaign exercised. A pass means little for a technique that never fired.

use backjump_core::Statistics;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

/// Counts by name, in order of first appearance.
#[derive(Clone, Debug, Default)]
struct Counts(Vec<(&'static str, u64)>);

impl Counts {
    /// `likely` is the position to try first.
    fn add(&mut self, likely: usize, name: &'static str, count: u64) {
        let hit = self.0.get(likely).is_some_and(|&(known, _)| std::ptr::eq(known, name));
        match if hit { Some(likely) } else { self.0.iter().position(|&(known, _)| known == name) } {
            Some(position) => self.0[position].1 += count,
            None => self.0.push((name, count)),
        }
    }

    fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|&(name, count)| self.add(0, name, count));
    }
}

/// How often each thing happened.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    events: BTreeMap<Cow<'static, str>, u64>,
    runs: Counts,
    answers: Counts,
    cdcl_runs: u64,
    fired: Counts,
}

impl Tally {
    pub(crate) fn event(&mut self, name: &'static str) {
        *self.events.entry(name.into()).or_default() += 1;
    }

    pub(crate) fn composed_event(&mut self, name: String) {
        *self.events.entry(name.into()).or_default() += 1;
    }

    pub(crate) fn run(&mut self, solver: &'static str, answered: bool) {
        self.runs.add(0, solver, 1);
        self.answers.add(0, solver, answered.into());
    }

    /// Notes which counters of a CDCL solver are not zero.
    pub(crate) fn counters(&mut self, statistics: &Statistics) {
        self.cdcl_runs += 1;
        let common = [("conflicts", statistics.conflicts), ("restarts", statistics.restarts)];
        for (position, &(name, count)) in common.iter().chain(&statistics.counters).enumerate() {
            self.fired.add(position, name, (count > 0).into());
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        for (name, count) in &other.events {
            *self.events.entry(name.clone()).or_default() += count;
        }
        self.runs.merge(&other.runs);
        self.answers.merge(&other.answers);
        self.cdcl_runs += other.cdcl_runs;
        self.fired.merge(&other.fired);
    }

    /// How often the named event happened, or the named solver answered.
    pub fn count(&self, name: &str) -> u64 {
        let answers = self.answers.0.iter().find(|(known, _)| *known == name).map(|(_, count)| count);
        self.events.get(name).or(answers).copied().unwrap_or(0)
    }

    /// The CDCL counters that were zero in every run.
    pub fn never_fired(&self) -> impl Iterator<Item = &'static str> + '_ {
        self.fired.0.iter().filter(|&&(_, runs)| runs == 0).map(|&(name, _)| name)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sorted = |counts: &Counts| counts.0.iter().copied().collect::<BTreeMap<_, _>>();
        for (name, count) in &self.events {
            writeln!(f, "{name:<54}{count:>10}")?;
        }
        writeln!(f, "\n{:<34}{:>10}{:>10}", "solver", "runs", "answered")?;
        for (name, runs) in sorted(&self.runs) {
            writeln!(f, "{name:<34}{runs:>10}{:>10}", self.count(name))?;
        }
        writeln!(f, "\nCDCL runs, of {}, in which each counter was not zero", self.cdcl_runs)?;
        for row in self.fired.0.chunks(2) {
            let cells: Vec<String> = row.iter().map(|(name, runs)| format!("{name:<30}{runs:>9}")).collect();
            writeln!(f, "{}", cells.join("    "))?;
        }
        Ok(())
    }
}
