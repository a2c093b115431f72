//! Projects a job's run time to other numbers of workers, from the cube times in its journal.
//!
//! The job is replayed on a simulated clock, with the scheduler's rule: an idle worker takes the next cube in
//! depth-first order. A cube takes as long as it did, and its branches exist only once it has been split.
//!
//! Invariant: without latency, one worker takes the sum of all times, and enough take the longest chain.

use crate::message::Record;
use crate::{Error, journal};
use backjump_core::Lit;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
struct Task {
    /// `None` if the cube was pruned or is still open.
    time: Option<Duration>,
    branches: Vec<usize>,
    has_model: bool,
}

/// The measured time of each cube of a job.
#[derive(Clone, Debug)]
pub struct Timings {
    tasks: Vec<Task>,
    ids: HashMap<Vec<Lit>, usize>,
}

impl Timings {
    /// Reads them from a journal, which is not changed.
    pub fn read(journal: &Path) -> Result<Self, Error> {
        let mut timings = Self::new();
        journal::read(journal, |record| timings.add(record).is_some())?;
        Ok(timings)
    }

    fn new() -> Self {
        Self { tasks: vec![Task::default()], ids: HashMap::from([(Vec::new(), 0)]) }
    }

    fn add(&mut self, record: Record) -> Option<()> {
        let has_model = matches!(record, Record::Model { .. });
        let (cube, seconds, branches) = match record {
            Record::Split { cube, seconds, branches } => (cube, seconds, branches),
            Record::Refuted { cube, seconds, .. } | Record::Model { cube, seconds, .. } => {
                (cube, seconds, vec![])
            }
            Record::Units { .. } | Record::Added { .. } => return Some(()),
        };
        let id = self.ids.remove(&cube.0)?;
        let first = self.tasks.len();
        for branch in branches {
            self.ids.insert([&cube[..], &branch].concat(), self.tasks.len());
            self.tasks.push(Task::default());
        }
        let time = Some(Duration::try_from_secs_f64(seconds).ok()?);
        self.tasks[id] = Task { time, branches: (first..self.tasks.len()).collect(), has_model };
        Some(())
    }

    /// The time of each cube that was solved or split.
    pub fn times(&self) -> impl Iterator<Item = Duration> + '_ {
        self.tasks.iter().filter_map(|task| task.time)
    }

    /// The number of cubes without a time, because they were pruned or are still open. They cost nothing.
    pub fn untimed(&self) -> usize {
        self.ids.len()
    }

    /// How long `workers` would take, if getting each cube took `latency`.
    pub fn project(&self, workers: NonZeroUsize, latency: Duration) -> Duration {
        let (mut now, mut waiting, mut running) = (Duration::ZERO, vec![0], BinaryHeap::new());
        loop {
            while running.len() < workers.get()
                && let Some(id) = waiting.pop()
            {
                let end = self.tasks[id].time.map(|time| now.saturating_add(latency).saturating_add(time));
                running.extend(end.map(|end| Reverse((end, id))));
            }
            let Some(Reverse((end, id))) = running.pop() else { return now };
            now = end;
            if self.tasks[id].has_model {
                return now;
            }
            waiting.extend(self.tasks[id].branches.iter().rev());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn branches_wait_for_their_split_and_for_a_worker() {
        let mut timings = Timings::new();
        // A split takes 1 s and a refutation 2 s; the cube -1 -3 is pruned.
        timings.add(Record::split(&[], &[&[1, 2], &[1, -2], &[-1]])).unwrap();
        timings.add(Record::split(&[-1], &[&[3], &[-3]])).unwrap();
        for cube in [[1, 2], [1, -2], [-1, 3]] {
            timings.add(Record::refuted(&cube, &cube)).unwrap();
        }
        let project = |workers, latency| {
            timings.project(NonZeroUsize::new(workers).unwrap(), Duration::from_secs(latency))
        };
        assert_eq!(
            [project(1, 0), project(2, 0), project(64, 0), project(64, 1)].map(|t| t.as_secs()),
            [8, 6, 4, 7]
        );
        assert_eq!((timings.times().count(), timings.untimed()), (5, 1));
    }
}
