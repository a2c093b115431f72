//! Decides which rank does what. It has no clock and does no I/O: reports go in, orders come out.
//!
//! Invariant: every open leaf of the ledger is waiting there or is the task of exactly one rank.

use crate::Settings;
use crate::ledger::{CubeId, Ledger};
use crate::message::{Lits, Order, Record};
use crate::worker::FAN_OUT;
use std::collections::VecDeque;
use std::time::Duration;

/// How long a cube runs before idle ranks are a reason to split it.
const PATIENCE: Duration = Duration::from_millis(100);
/// New units restart a busy solver, so they reach it no more often than this.
const UNIT_INTERVAL: Duration = Duration::from_secs(1);

struct Task {
    id: CubeId,
    /// When it was given out, or last ordered to divide.
    since: Duration,
    dividing: bool,
    cancelled: bool,
}

#[derive(Default)]
struct Seat {
    task: Option<Task>,
    /// How many of the ledger's units the rank has been sent.
    units: usize,
}

/// What has become of cubes in this run.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub refuted: u64,
    pub split: u64,
    pub pruned: u64,
    pub units: u64,
}

pub struct Scheduler<'a> {
    ledger: Ledger<'a>,
    settings: &'a Settings,
    seats: Vec<Seat>,
    idle: VecDeque<usize>,
    units_sent: Duration,
    /// Whether some task may have been closed under its rank.
    pruned_lately: bool,
    tally: Tally,
}

impl<'a> Scheduler<'a> {
    pub fn new(ledger: Ledger<'a>, ranks: usize, settings: &'a Settings) -> Self {
        Self {
            ledger,
            settings,
            seats: (0..ranks).map(|_| Seat::default()).collect(),
            idle: VecDeque::new(),
            units_sent: Duration::ZERO,
            pruned_lately: false,
            tally: Tally::default(),
        }
    }

    pub fn ledger(&self) -> &Ledger<'a> {
        &self.ledger
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// The rank is ready for a cube.
    pub fn release(&mut self, rank: usize) {
        self.seats[rank].task = None;
        self.idle.push_back(rank);
    }

    /// Takes in what a rank has found, and returns what of it belongs in the journal.
    pub fn accept(&mut self, rank: usize, mut record: Record) -> Result<Option<Record>, &'static str> {
        let task = self.seats[rank].task.as_ref().map(|task| task.id);
        let was_open = task.is_some_and(|id| !self.ledger.is_closed(id));
        match &mut record {
            Record::Added { .. } => return Err("it added clauses"),
            Record::Units { lits } => {
                lits.0.retain(|&lit| !self.ledger.knows_unit(lit));
                self.tally.units += lits.len() as u64;
                if lits.is_empty() {
                    return Ok(None);
                }
            }
            Record::Split { cube, .. } | Record::Refuted { cube, .. } | Record::Model { cube, .. } => {
                if task.map(|id| self.ledger.cube(id)).as_ref() != Some(cube) {
                    return Err("it answered a cube that it was not given");
                }
                self.release(rank);
            }
        }
        let open = self.ledger.open();
        self.ledger.apply(&record)?;
        match record {
            Record::Split { .. } if !was_open => return Ok(None),
            Record::Split { .. } => self.tally.split += 1,
            Record::Refuted { .. } => {
                let pruned = open - self.ledger.open() - usize::from(was_open);
                self.tally.refuted += 1;
                self.tally.pruned += pruned as u64;
                self.pruned_lately |= pruned > 0;
            }
            _ => {}
        }
        Ok(Some(record))
    }

    /// The orders that are due at time `now`, each with its rank.
    pub fn orders(&mut self, now: Duration) -> Vec<(usize, Order)> {
        let mut orders = Vec::new();
        if std::mem::take(&mut self.pruned_lately) {
            for (rank, task) in tasks(&mut self.seats).filter(|(_, task)| self.ledger.is_closed(task.id)) {
                if !std::mem::replace(&mut task.cancelled, true) {
                    orders.push((rank, Order::Cancel));
                }
            }
        }
        while let Some(&rank) = self.idle.front()
            && let Some(id) = self.ledger.take()
        {
            self.idle.pop_front();
            self.seats[rank].task = Some(Task { id, since: now, dividing: false, cancelled: false });
            orders.extend(self.news(rank));
            orders.push((rank, Order::Solve(self.ledger.cube(id))));
        }
        if now >= self.units_sent + UNIT_INTERVAL {
            self.units_sent = now;
            orders.extend((0..self.seats.len()).filter_map(|rank| self.news(rank)));
        }
        if self.settings.resplit && !self.idle.is_empty() {
            orders.extend(self.divide_oldest(now));
        }
        orders
    }

    /// The units that the rank has not been sent.
    fn news(&mut self, rank: usize) -> Option<(usize, Order)> {
        let units = self.ledger.units();
        let news = &units[std::mem::replace(&mut self.seats[rank].units, units.len())..];
        (self.settings.share && !news.is_empty()).then(|| (rank, Order::Units(Lits(news.to_vec()))))
    }

    /// Orders just enough splits to employ the idle ranks.
    fn divide_oldest(&mut self, now: Duration) -> Vec<(usize, Order)> {
        let (mut overdue, young): (Vec<_>, Vec<_>) =
            tasks(&mut self.seats).partition(|(_, task)| now >= task.since + PATIENCE);
        let under_way = young.iter().filter(|(_, task)| task.dividing).count();
        overdue.sort_by_key(|(_, task)| task.since);
        overdue.truncate(self.idle.len().div_ceil(FAN_OUT - 1).saturating_sub(under_way));
        let order = |(rank, task): (usize, &mut Task)| {
            (task.since, task.dividing) = (now, true);
            (rank, Order::Divide)
        };
        overdue.into_iter().map(order).collect()
    }
}

fn tasks(seats: &mut [Seat]) -> impl Iterator<Item = (usize, &mut Task)> {
    seats.iter_mut().enumerate().filter_map(|(rank, seat)| Some((rank, seat.task.as_mut()?)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::lits;
    use backjump_core::Cnf;

    const START: Duration = Duration::ZERO;

    /// Ranks 1, 2 and 0 get the first three of four cubes.
    fn busy<'a>(cnf: &'a Cnf, settings: &'a Settings) -> Scheduler<'a> {
        let mut scheduler = Scheduler::new(Ledger::new(cnf), 3, settings);
        (0..3).for_each(|rank| scheduler.release(rank));
        assert_eq!(scheduler.orders(START), [(0, Order::Solve(lits(&[])))]);
        scheduler.accept(0, Record::split(&[], &[&[1, 2], &[1, -2], &[-1, 2], &[-1, -2]])).unwrap();
        let expected = [(1, [1, 2]), (2, [1, -2]), (0, [-1, 2])];
        assert_eq!(scheduler.orders(START), expected.map(|(rank, cube)| (rank, Order::Solve(lits(&cube)))));
        scheduler
    }

    #[test]
    fn a_pruned_cube_is_cancelled_and_its_late_split_is_dropped() {
        let (cnf, settings) = Default::default();
        let mut scheduler = busy(&cnf, &settings);
        scheduler.accept(1, Record::refuted(&[1, 2], &[2])).unwrap();
        assert_eq!(scheduler.orders(START), [(0, Order::Cancel), (1, Order::Solve(lits(&[-1, -2])))]);
        assert_eq!(scheduler.accept(0, Record::split(&[-1, 2], &[&[3], &[-3]])), Ok(None));
        assert_eq!((scheduler.orders(START), scheduler.tally().pruned), (vec![], 1));
    }

    #[test]
    fn an_idle_rank_has_the_oldest_cube_divided() {
        let (cnf, settings) = Default::default();
        let mut scheduler = busy(&cnf, &settings);
        for (rank, cube) in [(0, [-1, 2]), (1, [1, 2])] {
            scheduler.accept(rank, Record::refuted(&cube, &cube)).unwrap();
            assert!(scheduler.orders(PATIENCE / 2).iter().all(|(_, order)| *order != Order::Divide));
        }
        assert_eq!(scheduler.orders(2 * PATIENCE), [(2, Order::Divide)]);
        assert_eq!(scheduler.orders(2 * PATIENCE), []);
    }

    #[test]
    fn each_rank_gets_each_unit_once() {
        let (cnf, settings) = Default::default();
        let mut scheduler = busy(&cnf, &settings);
        let units = Record::Units { lits: lits(&[7]) };
        assert_eq!(scheduler.accept(0, units.clone()), Ok(Some(units.clone())));
        assert_eq!(scheduler.accept(1, units), Ok(None));
        assert_eq!(scheduler.orders(UNIT_INTERVAL), [0, 1, 2].map(|rank| (rank, Order::Units(lits(&[7])))));
        assert_eq!(scheduler.orders(2 * UNIT_INTERVAL), []);
    }

    #[test]
    fn an_answer_to_another_cube_is_refused() {
        let (cnf, settings) = Default::default();
        assert!(busy(&cnf, &settings).accept(2, Record::refuted(&[1, 2], &[])).is_err());
    }
}
