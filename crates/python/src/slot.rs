//! Owns a solver, and runs its long calls so that Ctrl-C is heard in time.
//!
//! The solver polls every millisecond, except during single passes over its clauses. With millions of them those are too
//! long to wait for. Such a call therefore runs on a thread of its own, which Ctrl-C leaves to wind down alone.
//!
//! Invariant: after [`Slot::settle`] no thread has the solver.

use crate::convert::value_error;
use crate::interrupt::{await_result, interruptibly};
use backjump::{Interrupt, Limits, Observer, Solver};
use pyo3::prelude::*;
use std::sync::mpsc;
use std::thread::{Builder, JoinHandle};

/// A pass over this many clauses can take a tenth of a second, beside which starting a thread is nothing.
const MANY_CLAUSES: usize = 500_000;

pub struct Slot {
    /// `None` once it is closed, and while a thread has it.
    solver: Option<Solver>,
    thread: Option<JoinHandle<Option<Solver>>>,
    /// How many it has been given.
    pub clauses: usize,
}

struct Flag(Interrupt);

impl Observer for Flag {
    fn should_stop(&mut self) -> bool {
        self.0.is_triggered()
    }
}

impl Slot {
    pub fn new(solver: Option<Solver>, clauses: usize) -> Self {
        Self { solver, thread: None, clauses }
    }

    /// Takes the solver back from the thread of the last call.
    #[inline]
    pub fn settle(&mut self) {
        if let Some(thread) = self.thread.take() {
            self.solver = thread.join().ok().flatten();
        }
    }

    pub fn peek(&self) -> Option<&Solver> {
        self.solver.as_ref()
    }

    pub fn get(&mut self) -> PyResult<&mut Solver> {
        self.solver.as_mut().ok_or_else(|| value_error("the solver is closed"))
    }

    pub fn close(&mut self) -> Option<Solver> {
        self.solver.take()
    }

    /// Does `work` within `limits`, without the GIL.
    pub fn run<T: Send + 'static>(
        &mut self,
        py: Python<'_>,
        limits: Limits,
        work: impl FnOnce(&mut Solver, &mut dyn Observer) -> T + Send + 'static,
    ) -> PyResult<T> {
        self.run_closing(py, limits, |solver, observer| work(solver.as_mut().expect("it is open"), observer))
    }

    /// The same for work that may take the solver, which is there when it begins.
    pub fn run_closing<T: Send + 'static>(
        &mut self,
        py: Python<'_>,
        limits: Limits,
        work: impl FnOnce(&mut Option<Solver>, &mut dyn Observer) -> T + Send + 'static,
    ) -> PyResult<T> {
        self.get()?.set_limits(limits);
        if self.clauses < MANY_CLAUSES {
            return interruptibly(py, |signals| work(&mut self.solver, signals));
        }
        let (stop, (sender, receiver)) = (Interrupt::new(), mpsc::channel());
        let mut flag = Flag(stop.clone());
        // The solver follows only once the thread exists, so that a refused thread does not lose it.
        let (lend, borrow) = mpsc::channel();
        self.thread = Some(Builder::new().spawn(move || {
            let mut solver = borrow.recv().ok()?;
            let _ = sender.send(work(&mut solver, &mut flag));
            solver
        })?);
        let _ = lend.send(self.solver.take());
        let result = await_result(py, receiver).inspect_err(|_| stop.trigger())?;
        self.settle();
        Ok(result)
    }
}

impl Clone for Slot {
    fn clone(&self) -> Self {
        Self::new(self.solver.clone(), self.clauses)
    }
}
