//! What a job is given, and what it tells.

use backjump_core::{Limits, Lit, Outcome, Statistics};
use std::path::PathBuf;

/// Carries messages between ranks, without loss, and in order between any two.
pub trait Network {
    /// This process's number, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Sends to another rank. Two ranks that send to each other at once must not block each other.
    fn send(&mut self, rank: usize, message: &[u8]);

    /// A message that has arrived, with its sender. It does not wait.
    fn receive(&mut self) -> Option<(usize, Vec<u8>)>;
}

/// How to run a job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The options of each rank's solver.
    pub options: backjump_cdcl::Options,
    /// The options of the detectors that rank 0 runs before the first split, if it is to run them.
    pub detection: Option<backjump_structure::Options>,
    /// Cubes with fewer literals are split without being solved. By default, enough for 32 cubes a rank.
    pub depth: Option<usize>,
    /// The conflicts after which a cube is split again. They double for each such split above the cube.
    pub split_conflicts: u64,
    /// Whether a cube that runs too long, or while ranks are idle, is split again.
    pub resplit: bool,
    /// Whether learned units go to the other ranks.
    pub share: bool,
    /// Whether failed assumptions close other cubes.
    pub prune: bool,
    /// Whether a rank keeps its solver, and what that has learned, from cube to cube.
    pub reuse: bool,
    /// The limits of each rank over the whole job, which ends when one rank reaches one.
    pub limits: Limits,
    /// The journal to resume and extend, which is created if need be. Only rank 0 opens it.
    pub journal: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            options: backjump_cdcl::Options::default(),
            detection: None,
            depth: None,
            split_conflicts: 10_000,
            resplit: true,
            share: true,
            prune: true,
            reuse: true,
            limits: Limits::new(),
            journal: None,
        }
    }
}

/// Something that has happened, as rank 0 sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The journal's last line was incomplete, and has been dropped.
    Torn,
    /// The journal had this many refuted cubes, and leaves this many open.
    Resumed(u64, usize),
    /// A detector has found this.
    Detected(backjump_structure::Note),
    /// This rank is given this cube.
    Started(usize, &'a [Lit]),
    /// This rank has refuted this cube, in this many seconds.
    Refuted(usize, &'a [Lit], f64),
    /// This rank has split this cube, in this many seconds with any solving before.
    Split(usize, &'a [Lit], f64),
    /// Every few seconds: this many cubes are open, and this fraction of all assignments is ruled out.
    Progress(usize, f64),
}

/// How a job ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The answer. A model has been checked against the formula.
    pub outcome: Outcome,
    /// The work of all ranks in this run, with counters of cubes and units.
    pub statistics: Statistics,
}
