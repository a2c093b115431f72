//! DPLL over components: the count of a component is the sum over the two values of a variable, and that of a branch is the
//! product over the components into which it falls. The recursion is a stack of frames, one for each decision level.
//!
//! A branch has no model only if it ends in a conflict. The learned literal is then asserted in an earlier frame, as in
//! CDCL, and the components that wait there are split again. Under a projection, counted variables are decided first, and a
//! component without one needs only a single model (Aziz, Chu, Muise and Stuckey, 2015).
//!
//! A learned clause follows from the whole formula, and not from one component. It can cost a component models only if
//! another component has none; the branch around both then ends in a conflict, and its cache entries go (Sang et al., 2004).
//!
//! Invariant: every count in the cache is right, or was made in a branch that is still open and has no model.

mod cache;
mod components;
mod propagator;

use crate::meter::Meter;
use crate::problem::Problem;
use crate::{Count, Options};
use backjump_core::{Lit, Stop, Var};
use cache::{Cache, Moment};
use components::{Component, Splitter};
use propagator::{ClauseRef, Propagator};

/// Activities are halved after this many conflicts.
const DECAY_INTERVAL: u64 = 128;

struct Frame {
    component: Component,
    key: Vec<u8>,
    decision: Lit,
    /// The count of the first branch, once that is done.
    first: Option<Count>,
    /// The product over the components of this branch that are done.
    product: Count,
    /// This branch's waiting components lie from here on.
    first_pending: usize,
    /// When this branch began.
    began: Moment,
}

struct Search<'a> {
    is_counted: &'a [bool],
    scores: Vec<f64>,
    propagator: Propagator,
    splitter: Splitter<'a>,
    cache: Cache,
    frames: Vec<Frame>,
    /// What the frames' components and keys take.
    frame_bytes: usize,
    pending: Vec<Component>,
    /// The product over the finished components of level 0.
    total: Count,
    key: Vec<u8>,
    conflicts: u64,
    next_reduction: u64,
    reduce_interval: u64,
}

/// Counts a problem without unit clauses, branching first where `scores` are high.
pub fn count(
    problem: &Problem,
    scores: Vec<f64>,
    options: &Options,
    meter: &mut Meter<'_>,
) -> Result<Count, Stop> {
    let phases = problem.vars().map(|var| problem.model.value(var)).collect();
    let cache_bytes = usize::try_from(options.count_cache << 10).unwrap_or(usize::MAX);
    let mut search = Search {
        is_counted: &problem.is_counted,
        scores,
        propagator: Propagator::new(&problem.cnf, phases, options.count_learn),
        splitter: Splitter::new(problem),
        cache: Cache::new(cache_bytes.min(meter.memory_limit() / 2)),
        frames: Vec::new(),
        frame_bytes: 0,
        pending: Vec::new(),
        total: Count::from(1),
        key: Vec::new(),
        conflicts: 0,
        next_reduction: options.count_reduce_interval,
        reduce_interval: options.count_reduce_interval,
    };
    search.split(&search.splitter.whole(), meter);
    search.run(meter)
}

impl Search<'_> {
    fn run(mut self, meter: &mut Meter<'_>) -> Result<Count, Stop> {
        loop {
            meter.check()?;
            if self.cache.bytes() + self.frame_bytes + self.propagator.bytes() > meter.memory_limit() {
                return Err(Stop::MemoryLimit);
            }
            let first_pending = self.frames.last().map_or(0, |frame| frame.first_pending);
            if let Some(conflict) = self.propagator.propagate(&mut meter.work) {
                if self.frames.is_empty() {
                    return Ok(Count::from(0));
                }
                self.resolve_conflict(conflict, meter);
            } else if self.conflicts >= self.next_reduction {
                self.reduce(meter);
            } else if self.pending.len() > first_pending {
                self.take_component(meter);
            } else if self.frames.is_empty() {
                return Ok(self.total);
            } else {
                self.end_branch(meter);
            }
        }
    }

    fn product(&mut self) -> &mut Count {
        self.frames.last_mut().map_or(&mut self.total, |frame| &mut frame.product)
    }

    fn split(&mut self, component: &Component, meter: &mut Meter<'_>) {
        let product = self.frames.last_mut().map_or(&mut self.total, |frame| &mut frame.product);
        meter.work.ticks += self.splitter.split(component, &self.propagator, product, &mut self.pending);
    }

    /// Takes the next component of the current branch: from the cache, or else by opening a frame for it.
    fn take_component(&mut self, meter: &mut Meter<'_>) {
        let component = self.pending.pop().expect("one is waiting");
        if component.assigned != self.propagator.assigned() {
            return self.split(&component, meter);
        }
        meter.events.components += 1;
        component.write_key(&mut self.key);
        if let Some(count) = self.cache.get(&self.key).cloned() {
            meter.events.cache_hits += 1;
            return self.product().multiply(&count);
        }
        self.frame_bytes += component.bytes() + self.key.len();
        let (decision, key) = (self.choose(&component), self.key.clone());
        let (product, first_pending, began) = (Count::from(1), self.pending.len(), self.cache.now());
        self.frames.push(Frame { component, key, decision, first: None, product, first_pending, began });
        self.begin_branch(decision, meter);
    }

    /// The variable that is high in the decomposition, in many clauses and in recent conflicts (Sang, Beame and Kautz, 2005).
    fn choose(&self, component: &Component) -> Lit {
        let mut best = (false, f64::MIN, 0);
        for var in component.vars.iter().map(|&var| var as usize) {
            let score = self.scores[var]
                + f64::from(self.splitter.occurrences[var])
                + self.propagator.activities[var];
            if (self.is_counted[var], score) > (best.0, best.1) {
                best = (self.is_counted[var], score, var);
            }
        }
        Var::from_index(best.2).lit(self.propagator.phases[best.2])
    }

    fn begin_branch(&mut self, decision: Lit, meter: &mut Meter<'_>) {
        meter.work.decisions += 1;
        self.propagator.decide(decision);
        if let Some(conflict) = self.propagator.propagate(&mut meter.work) {
            return self.resolve_conflict(conflict, meter);
        }
        let Frame { component, product, .. } = self.frames.last_mut().expect("the branch has a frame");
        meter.work.ticks += self.splitter.split(component, &self.propagator, product, &mut self.pending);
    }

    /// Ends a branch whose components are all counted.
    fn end_branch(&mut self, meter: &mut Meter<'_>) {
        self.propagator.undo_level();
        let frame = self.frames.last_mut().expect("the branch has a frame");
        let mut count = std::mem::replace(&mut frame.product, Count::from(1));
        match &frame.first {
            Some(first) => count.add(first),
            None if self.is_counted[frame.decision.var().index()] => {
                (frame.first, frame.began) = (Some(count), self.cache.now());
                let flipped = !frame.decision;
                return self.begin_branch(flipped, meter);
            }
            None => {}
        }
        self.end_frame(count, meter);
    }

    fn pop_frame(&mut self) -> Frame {
        let frame = self.frames.pop().expect("there is a frame");
        self.frame_bytes -= frame.component.bytes() + frame.key.len();
        frame
    }

    fn end_frame(&mut self, count: Count, meter: &mut Meter<'_>) {
        debug_assert!(!count.is_zero());
        let frame = self.pop_frame();
        self.product().multiply(&count);
        meter.events.evictions += u64::from(self.cache.insert(&frame.key, count));
    }

    /// Undoes the branch of the last frame, with all that it has put in the cache.
    fn abandon_branch(&mut self, meter: &mut Meter<'_>) {
        let frame = self.frames.last().expect("the branch has a frame");
        self.propagator.undo_level();
        self.pending.truncate(frame.first_pending);
        meter.events.purged += self.cache.purge(frame.began);
    }

    fn resolve_conflict(&mut self, conflict: ClauseRef, meter: &mut Meter<'_>) {
        meter.work.conflicts += 1;
        self.conflicts += 1;
        if self.conflicts.is_multiple_of(DECAY_INTERVAL) {
            self.propagator.activities.iter_mut().for_each(|activity| *activity /= 2.0);
        }
        let lesson = self.propagator.learn(conflict, &mut meter.work);
        self.abandon_branch(meter);
        if let Some(first) = self.frames.last_mut().and_then(|frame| frame.first.take()) {
            return self.end_frame(first, meter);
        }
        // The jump goes back to where the clause is unit, but never over anything that has been counted.
        let mut frame = self.pop_frame();
        let has_no_result = |frame: &Frame, now| frame.first.is_none() && frame.began == now;
        while self.frames.len() > lesson.level
            && self.frames.last().is_some_and(|last| has_no_result(last, self.cache.now()))
        {
            meter.events.jumps += 1;
            self.abandon_branch(meter);
            frame = self.pop_frame();
        }
        self.pending.push(frame.component);
        self.propagator.assert(lesson.clause);
    }

    fn reduce(&mut self, meter: &mut Meter<'_>) {
        meter.events.reductions += 1;
        self.next_reduction = self.conflicts + self.reduce_interval * meter.events.reductions.isqrt();
        self.propagator.reduce();
    }
}
