//! How a call ends early: by Ctrl-C, by an [`Interrupt`], or at a limit.
//!
//! Python runs signal handlers only when asked to, and only with the GIL. So a search takes the GIL back now and then.
//!
//! Invariant: an exception from a signal handler outranks whatever the call has found.

use crate::convert::{natural, value_error};
use backjump::{Limits, Observer, Stop};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// Rare enough that waiting for the GIL, 5 ms if another thread is busy, costs little.
const SIGNAL_POLL: Duration = Duration::from_millis(50);

pyo3::create_exception!(
    backjump,
    Stopped,
    PyRuntimeError,
    "A limit or an interrupt has ended a call that has no way to return \"unknown\". The solver stays usable."
);

/// A flag that stops every call that is given it, for as long as it is set. Any thread may set it.
#[pyclass(frozen, module = "backjump")]
pub struct Interrupt(backjump::Interrupt);

#[pymethods]
impl Interrupt {
    #[new]
    fn new() -> Self {
        Self(backjump::Interrupt::new())
    }

    /// Asks to stop.
    fn set(&self) {
        self.0.trigger();
    }

    /// Withdraws the request.
    fn clear(&self) {
        self.0.clear();
    }

    /// Whether a stop has been asked for.
    fn is_set(&self) -> bool {
        self.0.is_triggered()
    }
}

/// The limits that a call's keyword arguments name.
pub fn limits(keywords: Option<&Bound<'_, pyo3::types::PyDict>>) -> PyResult<Limits> {
    let mut limits = Limits::new();
    for (name, value) in keywords.into_iter().flatten() {
        let given = Some(&value).filter(|value| !value.is_none());
        let count = |what| given.map(|value| natural(value, what)).transpose();
        match name.extract::<String>()?.as_str() {
            "conflicts" => limits.conflicts = count("the limit on conflicts")?,
            "decisions" => limits.decisions = count("the limit on decisions")?,
            "propagations" => limits.propagations = count("the limit on propagations")?,
            "memory" => {
                limits.memory = given.map(|value| natural(value, "the limit on memory")).transpose()?
            }
            "time" => limits.time = given.map(|value| seconds(value.extract()?)).transpose()?,
            "interrupt" => {
                limits.interrupt = given
                    .map(|value| PyResult::Ok(value.cast::<Interrupt>()?.get().0.clone()))
                    .transpose()?;
            }
            other => {
                let known = "the limits are time, conflicts, decisions, propagations, memory and interrupt";
                return Err(pyo3::exceptions::PyTypeError::new_err(format!(
                    "unexpected keyword `{other}`: {known}"
                )));
            }
        }
    }
    Ok(limits)
}

fn seconds(time: f64) -> PyResult<Duration> {
    if time >= 0.0 {
        Ok(Duration::try_from_secs_f64(time).unwrap_or(Duration::MAX))
    } else {
        Err(value_error(format_args!("the time limit must be a number of seconds, not {time}")))
    }
}

/// Whether a stop is one that the user has asked for, and no failure.
pub fn is_requested(stop: &Stop) -> bool {
    use Stop::{ConflictLimit, DecisionLimit, Interrupted, MemoryLimit, PropagationLimit, TimeLimit};
    matches!(stop, Interrupted | TimeLimit | ConflictLimit | DecisionLimit | PropagationLimit | MemoryLimit)
}

pub fn exception(stop: Stop) -> PyErr {
    let message = stop.to_string();
    match stop {
        _ if is_requested(&stop) => Stopped::new_err(message),
        Stop::ArenaFull => PyMemoryError::new_err(message),
        Stop::ProofFailed(_) => PyOSError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// Stops a call once a signal handler has raised an exception.
pub struct Signals {
    polled: Instant,
    raised: Option<PyErr>,
}

impl Observer for Signals {
    fn should_stop(&mut self) -> bool {
        if self.raised.is_none() && self.polled.elapsed() >= SIGNAL_POLL {
            self.raised = Python::try_attach(|py| py.check_signals().err()).flatten();
            self.polled = Instant::now();
        }
        self.raised.is_some()
    }
}

/// Does `work` without the GIL.
pub fn interruptibly<T: Send>(py: Python<'_>, work: impl FnOnce(&mut Signals) -> T + Send) -> PyResult<T> {
    let mut signals = Signals { polled: Instant::now(), raised: None };
    let result = py.detach(|| work(&mut signals));
    signals.raised.map_or(Ok(result), Err)
}

/// For work that cannot be stopped. After Ctrl-C it runs to its end in the background, and its result is dropped.
pub fn on_own_thread<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(work()).is_ok())?;
    await_result(py, receiver)
}

/// Waits without the GIL for what another thread sends.
pub fn await_result<T: Send>(py: Python<'_>, receiver: mpsc::Receiver<T>) -> PyResult<T> {
    let result = interruptibly(py, move |signals| {
        loop {
            match receiver.recv_timeout(SIGNAL_POLL) {
                Err(mpsc::RecvTimeoutError::Timeout) if !signals.should_stop() => {}
                received => return received.ok(),
            }
        }
    })?;
    result.ok_or_else(|| PyRuntimeError::new_err("internal error, please report it: a thread has panicked"))
}
