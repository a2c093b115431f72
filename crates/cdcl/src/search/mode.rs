//! Alternation between focused and stable mode (Oh, 2015; Biere and Fleury, 2020).
//!
//! Focused mode tends to refute and stable mode to find models, and which is needed is not known beforehand.
//!
//! Invariant: a stable phase gets as many ticks as the focused phase before it took.

use super::agenda::{Moment, NEVER};
use crate::options::{Modes, Options};
use crate::schedule::scaled;
use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, Default)]
pub struct Mode {
    stable: bool,
    switches: u64,
    began: Moment,
    /// The ticks that the previous phase took.
    allowance: u64,
}

impl Mode {
    #[inline]
    pub fn is_stable(&self) -> bool {
        self.stable
    }

    /// How many focused phases came before this phase.
    fn round(&self) -> u64 {
        self.switches / 2
    }

    /// The conflict count and the search ticks, either of which ends this phase.
    pub fn end(&self, options: &Options) -> Moment {
        let never = Moment { conflicts: NEVER, ticks: NEVER };
        match (options.mode, self.stable) {
            (Modes::Alternate, true) => Moment { ticks: self.began.ticks + self.allowance, ..never },
            (Modes::Alternate, false) => {
                let length = scaled(options.mode_interval, self.round() + 1, 4);
                Moment { conflicts: self.began.conflicts + length, ..never }
            }
            (Modes::Stable, true) | (Modes::Focused, false) => never,
            // The options ask for the other mode.
            _ => Moment { conflicts: 0, ticks: 0 },
        }
    }

    pub fn switch(&mut self, conflicts: u64, ticks: u64) {
        self.allowance = ticks - self.began.ticks;
        self.began = Moment { conflicts, ticks };
        self.stable = !self.stable;
        self.switches += 1;
    }
}

/// Something that each mode keeps for itself.
#[derive(Clone, Default)]
pub struct ByMode<T> {
    pub focused: T,
    pub stable: T,
}

impl<T> Index<&Mode> for ByMode<T> {
    type Output = T;

    #[inline]
    fn index(&self, mode: &Mode) -> &T {
        if mode.stable { &self.stable } else { &self.focused }
    }
}

impl<T> IndexMut<&Mode> for ByMode<T> {
    #[inline]
    fn index_mut(&mut self, mode: &Mode) -> &mut T {
        if mode.stable { &mut self.stable } else { &mut self.focused }
    }
}
