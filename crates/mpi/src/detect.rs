//! Runs the detectors once, on rank 0, before the formula is split.
//!
//! They may answer, or find clauses that keep the formula satisfiable if it is. Every rank then adds those before its
//! first cube, so all that a job finds out is about one formula, and a model of that satisfies the input.
//!
//! Invariant: clauses are added only to a job that has no result yet.

use crate::message::{Lits, Record};
use crate::{Event, Settings};
use backjump_core::{Cnf, Configurable, Limits, Observer, Outcome, Progress, Statistics, Stop};
use backjump_structure::Driver;

/// Unless `structure_advance` is set, each detector has this many ticks, and so many for each clause and literal.
const BASE_TICKS: usize = 10_000_000;
const TICKS_PER_ITEM: usize = 20;

#[derive(Default)]
pub struct Detection {
    /// A result about the empty cube.
    pub answer: Option<Record>,
    pub clauses: Cnf,
    pub statistics: Statistics,
}

pub fn detect(
    cnf: &Cnf,
    settings: &Settings,
    limits: Limits,
    observer: &mut dyn FnMut(Event<'_>),
) -> Detection {
    let Some(mut options) = settings.detection.clone() else { return Detection::default() };
    if options.get("structure_advance").as_deref() == Some("0") {
        let ticks = BASE_TICKS + TICKS_PER_ITEM * (cnf.num_clauses() + cnf.num_lits());
        options.set("structure_advance", &ticks.to_string()).expect("the option takes this number");
    }
    // In place of a search, one report of progress lets in the detectors that have not had their turn.
    let no_search = |observer: &mut dyn Observer| {
        observer.progress(&Progress::default());
        (Outcome::Unknown(Stop::Interrupted), Statistics::default())
    };
    let mut clauses = Cnf::new();
    let driver = Driver::new(options, limits).on_note(|note| observer(Event::Detected(note)));
    let (outcome, mut statistics) = driver.solve(cnf.into(), &mut (), no_search, |stronger, _, observer| {
        clauses = Cnf::new();
        stronger.clauses().skip(cnf.num_clauses()).for_each(|clause| clauses.push(clause));
        no_search(observer)
    });
    statistics.counters.retain(|&(_, count)| count > 0);
    let cube = Lits::default();
    let answer = match outcome {
        Outcome::Sat(model) => Some(Record::Model { cube, lits: Lits::of_model(&model), seconds: 0.0 }),
        Outcome::Unsat => Some(Record::Refuted { cube, failed: Lits::default(), seconds: 0.0 }),
        Outcome::Unknown(_) => None,
    };
    Detection { answer, clauses, statistics }
}
