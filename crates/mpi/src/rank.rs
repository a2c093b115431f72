//! A rank's main thread, which carries messages while another thread solves. On rank 0 it also runs the
//! scheduler and writes the journal. It sleeps when there is nothing to carry.
//!
//! Invariant: however a job ends, rank 0 sends each rank one `Stop` and reads up to its `Bye`, so no rank waits
//! for ever and no message is left in the network.

use crate::detect::{Detection, detect};
use crate::journal::Journal;
use crate::ledger::Ledger;
use crate::message::{Lits, Order, Record, Report, Work, encode};
use crate::scheduler::Scheduler;
use crate::{Error, Event, Network, Settings, Summary, worker};
use backjump_core::{Cnf, Outcome, Statistics};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

const SHORTEST_NAP: Duration = Duration::from_micros(50);
/// Bounds how long a worker waits for rank 0 to notice its report.
const LEADER_NAP: Duration = Duration::from_millis(1);
const FOLLOWER_NAP: Duration = Duration::from_millis(4);
/// How long the end of a job waits for a solver's statistics.
const GRACE: Duration = Duration::from_millis(200);
/// Between progress events, and between flushes of the journal to the disk.
const HEARTBEAT: Duration = Duration::from_secs(5);

/// Does this rank's part of a job. Rank 0 tells `observer` what happens and returns the summary; the others
/// return `None`. An error on rank 0 ends the other ranks too.
///
/// A solver thread that is still loading the formula when the job ends is left to finish on its own.
pub fn run(
    cnf: Arc<Cnf>,
    settings: &Settings,
    network: &mut dyn Network,
    observer: &mut dyn FnMut(Event<'_>),
) -> Result<Option<Summary>, Error> {
    let start = Instant::now();
    let mut local = Local::spawn(Arc::clone(&cnf), settings.clone(), network.size());
    if network.rank() != 0 {
        follow(local, settings, network, start);
        return Ok(None);
    }
    let summary = lead(&cnf, settings, &mut local, network, observer, start);
    let work = dismiss(local, network);
    let mut summary = summary?;
    work.into_iter().for_each(|work| summary.statistics.include(&work.statistics()));
    Ok(Some(summary))
}

/// This rank's own worker.
struct Local {
    orders: Sender<Order>,
    reports: Receiver<Report>,
    /// How long the next wait lasts. It doubles while nothing happens.
    nap: Duration,
    lost: bool,
}

impl Local {
    fn spawn(cnf: Arc<Cnf>, settings: Settings, ranks: usize) -> Self {
        let ((orders, inbox), (outbox, reports)) = (mpsc::channel(), mpsc::channel());
        // A thread that cannot start drops its channels, which is reported like a crash.
        let _ = thread::Builder::new().spawn(move || worker::work(cnf, settings, ranks, inbox, outbox));
        Self { orders, reports, nap: SHORTEST_NAP, lost: false }
    }

    fn send(&self, order: Order) {
        // `wait` reports a worker that is gone.
        let _ = self.orders.send(order);
    }

    /// Waits for a report, at most for `longest`. A crash is reported once.
    fn wait(&mut self, longest: Duration) -> Option<Report> {
        let nap = self.nap.min(longest);
        self.nap = 2 * nap;
        match self.reports.recv_timeout(nap) {
            Ok(report) => {
                self.nap = SHORTEST_NAP;
                return Some(report);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(_) if std::mem::replace(&mut self.lost, true) => thread::sleep(nap),
            Err(_) => return Some(Report::Failed("its solver crashed or could not start".into())),
        }
        None
    }

    fn stop(self) -> Work {
        drop(self.orders);
        let mut reports = std::iter::from_fn(|| self.reports.recv_timeout(GRACE).ok());
        reports
            .find_map(|report| if let Report::Bye(work) = report { Some(work) } else { None })
            .unwrap_or_default()
    }
}

fn follow(mut local: Local, settings: &Settings, network: &mut dyn Network, start: Instant) {
    let mut halted = false;
    loop {
        while let Some((_, message)) = network.receive() {
            match serde_json::from_slice(&message) {
                Ok(Order::Stop) => return network.send(0, &encode(&Report::Bye(local.stop()))),
                Ok(order) => local.send(order),
                Err(error) => network.send(0, &encode(&Report::Failed(format!("unreadable order: {error}")))),
            }
        }
        if !halted && let Some(stop) = settings.limits.poll(start) {
            halted = true;
            network.send(0, &encode(&Report::Halted(stop.into())));
        }
        if let Some(report) = local.wait(FOLLOWER_NAP) {
            network.send(0, &encode(&report));
        }
    }
}

fn lead(
    cnf: &Cnf,
    settings: &Settings,
    local: &mut Local,
    network: &mut dyn Network,
    observer: &mut dyn FnMut(Event<'_>),
    start: Instant,
) -> Result<Summary, Error> {
    let (mut ledger, mut journal) = resume(cnf, settings, observer)?;
    let limits = settings.limits.remaining(&Statistics::default(), start.elapsed());
    let is_open = ledger.outcome().is_none();
    let detection = if is_open { detect(cnf, settings, limits, observer) } else { Detection::default() };
    if let Some(record) = &detection.answer {
        ledger.apply(record).map_err(|cause| Error::Rank(0, cause.into()))?;
        journal.iter_mut().try_for_each(|journal| journal.append(record))?;
    } else if detection.clauses.num_clauses() > 0 && ledger.is_blank() {
        let record =
            Record::Added { clauses: detection.clauses.clauses().map(|lits| Lits(lits.to_vec())).collect() };
        ledger.apply(&record).map_err(|cause| Error::Rank(0, cause.into()))?;
        journal.iter_mut().try_for_each(|journal| journal.begin_with(&record))?;
    }
    if !ledger.added().is_empty() {
        let order = Order::Add(ledger.added().to_vec());
        (1..network.size()).for_each(|rank| network.send(rank, &encode(&order)));
        local.send(order);
    }
    let mut scheduler = Scheduler::new(ledger, network.size(), settings);
    let mut heartbeat = start;
    let outcome = loop {
        let ledger = scheduler.ledger();
        if let Some(outcome) = ledger.outcome().or_else(|| settings.limits.poll(start).map(Outcome::Unknown))
        {
            break outcome;
        }
        if heartbeat.elapsed() >= HEARTBEAT {
            observer(Event::Progress(ledger.open(), ledger.covered()));
            journal.iter_mut().try_for_each(Journal::sync)?;
            heartbeat = Instant::now();
        }
        for (rank, order) in scheduler.orders(start.elapsed()) {
            if let Order::Solve(cube) = &order {
                observer(Event::Started(rank, cube));
            }
            if rank == 0 { local.send(order) } else { network.send(rank, &encode(&order)) }
        }
        let Some((rank, report)) = next_report(local, network) else { continue };
        match report {
            Report::Idle => scheduler.release(rank),
            Report::Found(record) => {
                let record =
                    scheduler.accept(rank, record).map_err(|cause| Error::Rank(rank, cause.into()))?;
                let Some(record) = record else { continue };
                journal.iter_mut().try_for_each(|journal| journal.append(&record))?;
                match &record {
                    Record::Refuted { cube, seconds, .. } => observer(Event::Refuted(rank, cube, *seconds)),
                    Record::Split { cube, seconds, .. } => observer(Event::Split(rank, cube, *seconds)),
                    _ => {}
                }
            }
            Report::Halted(halt) => break Outcome::Unknown(halt.into()),
            Report::Failed(cause) => return Err(Error::Rank(rank, cause)),
            Report::Bye(_) => return Err(Error::Rank(rank, "it left before the end".into())),
        }
    };
    journal.iter_mut().try_for_each(Journal::sync)?;
    let (tally, mut statistics) = (scheduler.tally(), Statistics::default());
    statistics.counters = vec![
        ("cubes_refuted", tally.refuted),
        ("cubes_split", tally.split),
        ("cubes_pruned", tally.pruned),
        ("cubes_open", scheduler.ledger().open() as u64),
        ("units_shared", tally.units),
    ];
    statistics.include(&detection.statistics);
    Ok(Summary { outcome, statistics })
}

fn resume<'a>(
    cnf: &'a Cnf,
    settings: &Settings,
    observer: &mut dyn FnMut(Event<'_>),
) -> Result<(Ledger<'a>, Option<Journal>), Error> {
    let mut ledger = Ledger::new(cnf);
    let Some(path) = &settings.journal else { return Ok((ledger, None)) };
    let (mut records, mut refuted) = (0u64, 0);
    let journal = Journal::open(path, cnf, |record| {
        records += 1;
        refuted += u64::from(matches!(record, Record::Refuted { .. }));
        ledger.apply(&record).is_ok()
    })?;
    if journal.was_torn() {
        observer(Event::Torn);
    }
    if records > 0 {
        observer(Event::Resumed(refuted, ledger.open()));
    }
    Ok((ledger, Some(journal)))
}

/// Rank 0's own worker is heard first, since a busy network would otherwise starve it.
fn next_report(local: &mut Local, network: &mut dyn Network) -> Option<(usize, Report)> {
    if let Ok(report) = local.reports.try_recv() {
        return Some((0, report));
    }
    let Some((rank, message)) = network.receive() else {
        return local.wait(LEADER_NAP).map(|report| (0, report));
    };
    local.nap = SHORTEST_NAP;
    let report = serde_json::from_slice(&message);
    Some((rank, report.unwrap_or_else(|error| Report::Failed(format!("unreadable report: {error}")))))
}

/// Stops every rank, and returns the work of each.
fn dismiss(local: Local, network: &mut dyn Network) -> Vec<Work> {
    (1..network.size()).for_each(|rank| network.send(rank, &encode(&Order::Stop)));
    let mut work = vec![local.stop()];
    while work.len() < network.size() {
        match network.receive().map(|(_, message)| serde_json::from_slice(&message)) {
            Some(Ok(Report::Bye(more))) => work.push(more),
            Some(_) => {}
            None => thread::sleep(LEADER_NAP),
        }
    }
    work
}
