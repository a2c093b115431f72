//! Limits a detector's work. Callers think in ticks of 10 to 20 ns, detectors in steps of one array access.
//!
//! Invariant: unless the caller asks to stop, whether a payment succeeds depends on the payments alone.

const STEPS_PER_TICK: u64 = 4;
const STEPS_PER_POLL: u64 = 200_000;

/// The budget is used up, or the caller has asked to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// The work that a detector may still do.
pub struct Budget<'a> {
    steps_per_tick: u64,
    granted: u64,
    allowed: u64,
    used: u64,
    next_poll: u64,
    should_stop: &'a mut dyn FnMut() -> bool,
}

impl<'a> Budget<'a> {
    /// A budget of `ticks` that asks `should_stop` about once a millisecond.
    pub fn new(ticks: u64, should_stop: &'a mut dyn FnMut() -> bool) -> Self {
        Self::with_rate(ticks, STEPS_PER_TICK, should_stop)
    }

    /// The same for work whose steps are cheaper or dearer than a quarter of a tick.
    pub fn with_rate(ticks: u64, steps_per_tick: u64, should_stop: &'a mut dyn FnMut() -> bool) -> Self {
        let steps_per_tick = steps_per_tick.max(1);
        let granted = ticks.saturating_mul(steps_per_tick);
        Self { steps_per_tick, granted, allowed: granted, used: 0, next_poll: 0, should_stop }
    }

    /// Fails unless `steps` are left.
    #[inline]
    pub fn require(&self, steps: usize) -> Result<(), Exhausted> {
        if steps as u64 <= self.allowed - self.used { Ok(()) } else { Err(Exhausted) }
    }

    /// Takes `steps` from the budget, unless it fails.
    #[inline]
    pub fn pay(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.require(steps)?;
        let used = self.used + steps as u64;
        if used >= self.next_poll {
            self.poll()?;
            self.next_poll = used + STEPS_PER_POLL;
        }
        self.used = used;
        Ok(())
    }

    /// Asks whether to stop, during work that is not paid for.
    pub fn poll(&mut self) -> Result<(), Exhausted> {
        if (self.should_stop)() { Err(Exhausted) } else { Ok(()) }
    }

    /// Pays for sorting `count` items.
    pub fn pay_sort(&mut self, count: usize) -> Result<(), Exhausted> {
        self.pay(count.saturating_mul(count.saturating_add(1).ilog2() as usize))
    }

    /// Raises the budget to `multiple` times what it was at first, unless it is as large already.
    pub fn extend(&mut self, multiple: u64) {
        self.allowed = self.allowed.max(self.granted.saturating_mul(multiple));
    }

    /// Multiplies the whole budget, for work that has become promising.
    pub fn multiply(&mut self, factor: u64) {
        self.allowed = self.allowed.saturating_mul(factor.max(1));
    }

    /// The ticks paid so far.
    pub fn ticks(&self) -> u64 {
        self.used.div_ceil(self.steps_per_tick)
    }
}
