//! Ends a run on time: at the time limit, at the memory limit, on a signal, or when an allocation fails.
//!
//! A thread raises the interrupt. If the main thread has not answered after a short grace, because it waits
//! for input or is deep in something that does not poll, that thread gives the answer itself and exits.
//!
//! Invariant: a watched command writes to standard output only under the lock in [`Watchdog::say`] and
//! [`Watchdog::conclude`], whole lines or answers at a time, and nothing is written after the conclusion.
//! So an answer is never cut short, mixed with another, or followed by a second.

use crate::destination;
use crate::flags::{Budget, Usage};
use crate::memory::{self, MB};
use crate::output::{self, Output};
use anyhow::{Context, Result};
use backjump::report::Cause;
use backjump_core::{Interrupt, Stop};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, process, thread};

const POLL: Duration = Duration::from_millis(20);
const GRACE: Duration = Duration::from_millis(100);
/// A process can take a megabyte each millisecond, so the memory limit is watched more closely.
const MEMORY_POLL: Duration = Duration::from_millis(4);

/// How long a refused allocation waits for another thread to finish its answer.
const PATIENCE: Duration = Duration::from_secs(1);

/// The exit code of a command that is stopped and has no `s UNKNOWN` to say so.
const UNFINISHED: u8 = 3;

static WATCHDOG: OnceLock<Watchdog> = OnceLock::new();

/// Why a run ends without an answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    Stop(Stop),
    Signal(i32),
    OutOfMemory,
}

impl Cause for Reason {
    fn is_lack_of_room(&self) -> bool {
        match self {
            Self::Stop(stop) => stop.is_lack_of_room(),
            Self::Signal(_) => false,
            Self::OutOfMemory => true,
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stop(stop) => stop.fmt(f),
            Self::Signal(signal) => {
                write!(
                    f,
                    "interrupted by {}",
                    signal_hook::low_level::signal_name(*signal).unwrap_or("a signal")
                )
            }
            Self::OutOfMemory => f.write_str("out of memory: the system refused an allocation"),
        }
    }
}

/// Writes what a command says when it is stopped, and gives its exit code. It must not allocate.
pub type LastWords = Box<dyn Fn(&mut Output, &Reason) -> io::Result<u8> + Send + Sync>;

/// Standard output, and whether the command has concluded.
struct Console {
    out: Output,
    concluded: bool,
}

/// The guard of the one run of this process.
pub struct Watchdog {
    console: Mutex<Console>,
    last_words: LastWords,
    interrupt: Interrupt,
    reason: OnceLock<Reason>,
    deadline: Option<Instant>,
    grace: Duration,
    memory: Option<u64>,
    /// The signal that has arrived, or 0.
    signal: Arc<AtomicUsize>,
    /// Once set, a further signal kills the process: the way out when nobody reads its output.
    overdue: Arc<AtomicBool>,
    has_flusher: AtomicBool,
}

impl Watchdog {
    /// Installs the signal handlers and starts the thread.
    pub fn start(budget: &Budget, last_words: LastWords) -> Result<&'static Self> {
        Self::start_with_grace(budget, GRACE, last_words)
    }

    /// The same for a command that has `grace` to react to the interrupt.
    pub fn start_with_grace(
        budget: &Budget,
        grace: Duration,
        last_words: LastWords,
    ) -> Result<&'static Self> {
        if budget.memory.is_some() && memory::peak().is_none() {
            return Err(Usage("--memory is not available on this system".into()).into());
        }
        let watchdog = WATCHDOG.get_or_init(|| Self {
            console: Mutex::new(Console { out: output::stdout(), concluded: false }),
            last_words,
            interrupt: Interrupt::new(),
            reason: OnceLock::new(),
            deadline: budget.time.and_then(|time| Instant::now().checked_add(time)),
            grace,
            memory: budget.memory.map(|megabytes| megabytes.saturating_mul(MB)),
            signal: Arc::default(),
            overdue: Arc::default(),
            has_flusher: AtomicBool::new(false),
        });
        watchdog.catch_signals().context("cannot install the signal handlers")?;
        watchdog.poll();
        let thread = thread::Builder::new().stack_size(1 << 17);
        thread.spawn(|| watchdog.watch()).context("cannot start the thread that keeps the limits")?;
        Ok(watchdog)
    }

    fn catch_signals(&self) -> io::Result<()> {
        use signal_hook::{consts, flag};
        #[cfg(unix)]
        let signals = [consts::SIGINT, consts::SIGTERM, consts::SIGXCPU];
        #[cfg(not(unix))]
        let signals = [consts::SIGINT, consts::SIGTERM];
        for signal in signals {
            flag::register_conditional_default(signal, Arc::clone(&self.overdue))?;
            flag::register_usize(signal, Arc::clone(&self.signal), signal as usize)?;
        }
        Ok(())
    }

    /// Raised when the run must end.
    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// What lies behind a solver's `stop`.
    pub fn explain(&self, stop: &Stop) -> Reason {
        match (stop, self.reason.get()) {
            (Stop::Interrupted, Some(reason)) => reason.clone(),
            _ => Reason::Stop(stop.clone()),
        }
    }

    /// Writes whole lines. They stay in a buffer unless `write` flushes it.
    pub fn say(&self, write: impl FnOnce(&mut Output) -> io::Result<()>) -> io::Result<()> {
        write(&mut self.console().out)
    }

    /// Writes whole lines, which are flushed within a moment. Many short ones so take few system calls, and still none
    /// waits for a long search.
    pub fn say_soon(&'static self, write: impl FnOnce(&mut Output) -> io::Result<()>) -> io::Result<()> {
        if !self.has_flusher.swap(true, Ordering::Relaxed) {
            // Not the watching thread, which a full pipe must not hold up. A failure is left for the next write to report.
            let flush = move || loop {
                thread::sleep(POLL);
                let _ = self.console().out.flush();
            };
            thread::Builder::new().stack_size(1 << 17).spawn(flush)?;
        }
        self.say(write)
    }

    /// Writes the end of the output and exits with `code`, which spares the time to free the solver.
    pub fn conclude(&self, code: u8, write: impl FnOnce(&mut Output) -> io::Result<()>) -> ! {
        output::on_closed_pipe_exit_with(code);
        let mut console = self.console();
        let written = write(&mut console.out);
        exit(&mut console, written.map(|()| code))
    }

    /// Concludes with the command's last words.
    pub fn give_up(&self, stop: &Stop) -> ! {
        self.speak_last_words(&mut self.console(), &self.explain(stop))
    }

    fn speak_last_words(&self, console: &mut Console, reason: &Reason) -> ! {
        let code = (self.last_words)(&mut console.out, reason);
        exit(console, code)
    }

    fn console(&self) -> MutexGuard<'_, Console> {
        self.console.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Raises the interrupt if there is a reason to.
    fn poll(&self) {
        let signal = self.signal.load(Ordering::Relaxed);
        let reason = if signal != 0 {
            Reason::Signal(signal as i32)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Reason::Stop(Stop::TimeLimit)
        } else if self.memory.is_some_and(|limit| memory::peak() > Some(limit)) {
            Reason::Stop(Stop::MemoryLimit)
        } else {
            return;
        };
        self.reason.get_or_init(|| reason);
        self.interrupt.trigger();
    }

    fn watch(&self) {
        let period = if self.memory.is_some() { MEMORY_POLL } else { POLL };
        let reason = loop {
            if let Some(reason) = self.reason.get() {
                break reason;
            }
            let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            thread::sleep(left.map_or(period, |left| left.min(period)));
            self.poll();
        };
        thread::sleep(if reason.is_lack_of_room() { MEMORY_POLL } else { self.grace });
        self.overdue.store(true, Ordering::Relaxed);
        let mut console = self.console();
        if !console.concluded {
            self.speak_last_words(&mut console, reason);
        }
    }
}

fn exit(console: &mut Console, code: io::Result<u8>) -> ! {
    let code = code.and_then(|code| console.out.flush().map(|()| code)).unwrap_or_else(|error| {
        output::complain(error);
        1
    });
    destination::discard_draft();
    process::exit(code.into())
}

/// Keeps the watchdog, if there is one, from answering: the command has failed, or will end by itself.
/// The interrupt is still raised.
pub fn stand_down() {
    if let Some(watchdog) = WATCHDOG.get() {
        let mut console = watchdog.console();
        console.concluded = true;
        // The failure that led here is the one to report.
        let _ = console.out.flush();
    }
}

/// Ends the process after a refused allocation, with the command's last words if it can still have them. It
/// cannot if the console stays locked, as it does when this very thread is writing.
#[cold]
pub fn out_of_memory() -> ! {
    let start = Instant::now();
    while let Some(watchdog) = WATCHDOG.get().filter(|_| start.elapsed() < PATIENCE) {
        match watchdog.console.try_lock() {
            Ok(console) if console.concluded => break,
            Ok(mut console) => watchdog.speak_last_words(&mut console, &Reason::OutOfMemory),
            Err(_) => thread::sleep(MEMORY_POLL),
        }
    }
    // Only the first of several threads reports. The others wait here for the end.
    static REPORTING: Mutex<()> = Mutex::new(());
    let _first = REPORTING.lock();
    report_unfinished(&Reason::OutOfMemory);
    destination::discard_draft();
    process::exit(UNFINISHED.into())
}

/// Last words for a command whose output is a list or a formula: a message, and exit code 3.
pub fn unfinished() -> LastWords {
    Box::new(|out, reason| {
        out.flush()?;
        report_unfinished(reason);
        Ok(UNFINISHED)
    })
}

fn report_unfinished(reason: &Reason) {
    output::complain(format_args!("stopped before the end: {reason}"));
}
