//! When an incremental solver looks for dead clauses and variables, and when it frees them.
//!
//! A look is a pass over the formula, so it waits until new input or the work of the calls has paid for one. Freeing
//! takes several passes, so it waits until a good part is dead. A solver that is called once does neither.
//!
//! Invariant: beside the latest input, about two shares of the formula at most are dead.

use crate::formula::Formula;
use crate::lit::{Lit, Var};
use crate::options::Options;
use crate::search::Search;

/// One part in this many is the growth between two looks, and the least that is worth freeing.
const SHARE: usize = 8;
/// Building a model reads this many bytes in about a tick.
const BYTES_PER_TICK: usize = 16;

#[derive(Clone, Copy)]
struct Look {
    bytes: usize,
    work: u64,
    fixed: u64,
}

#[derive(Clone, Default)]
pub struct Collector {
    /// How things stood at the last look, or else at the first call.
    last: Option<Look>,
    /// The work of building models, which the solver's ticks leave out.
    model_ticks: u64,
}

impl Collector {
    pub fn note_model(&mut self, formula: &Formula) {
        self.model_ticks += (formula.slot_bytes() / BYTES_PER_TICK) as u64;
    }

    fn now(&self, formula: &Formula) -> Look {
        let (work, fixed) = (formula.counters.ticks + self.model_ticks, formula.counters.fixed_variables);
        Look { bytes: formula.footprint(), work, fixed }
    }

    /// Whether it is time for [`Collector::collect`].
    pub fn is_due(&mut self, formula: &Formula, options: &Options) -> bool {
        if !options.collect || formula.is_one_shot() || formula.is_refuted() {
            return false;
        }
        let now = self.now(formula);
        let last = self.last.get_or_insert(now);
        // Growth counts from the smallest size since, as simplification may have shrunk the formula.
        last.bytes = last.bytes.min(now.bytes);
        let has_grown = now.bytes > last.bytes + last.bytes / SHARE + options.collect_interval;
        // A large group may be retired with little input after it.
        let is_paid = now.work - last.work > (now.bytes + options.collect_interval) as u64;
        has_grown || is_paid && now.fixed > last.fixed
    }

    /// Looks at a formula that is propagated at level 0, and frees what is dead if that is much. The variables of
    /// `assumptions` stay, and may be renamed.
    pub fn collect(&mut self, formula: &mut Formula, search: &mut Search, assumptions: &mut [Lit]) {
        let _span = tracing::debug_span!("collect").entered();
        let mut live = formula.constrained_vars();
        assumptions.iter().for_each(|lit| live.add(lit.var()));
        let is_steered = |&var: &Var| search.is_steered(var) && formula.is_active(var);
        Var::all(formula.vars.len()).filter(is_steered).for_each(|var| live.add(var));
        if formula.dead_bytes(&live) > formula.footprint() / SHARE
            && let Some(renaming) = formula.free_dead(&live)
        {
            search.rename(&renaming);
            assumptions.iter_mut().for_each(|lit| *lit = renaming.lit(*lit));
            formula.attach();
            search.resume(formula);
        }
        self.last = Some(self.now(formula));
    }
}
