//! Every option, declared once. `--set`, the help, the manual and the cross-check derive from this list.

use backjump_core::{Configurable, declare_options};

/// Which search modes are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modes {
    Alternate,
    Focused,
    Stable,
}

/// How the decision variable is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decide {
    ByMode,
    Vsids,
    Vmtf,
    First,
}

/// When the search restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restart {
    Off,
    ByMode,
    Glue,
    Luby,
}

/// In which modes something is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    Never,
    Stable,
    Always,
}

impl When {
    pub fn holds(self, stable: bool) -> bool {
        self == Self::Always || self == Self::Stable && stable
    }
}

const LARGE: u64 = 1_000_000_000;

declare_options! {
    /// The solver's options. [`Configurable`] lists, reads and sets them by name.
    ///
    /// ```
    /// use backjump_cdcl::{Configurable, Options, Solver};
    ///
    /// let mut options = Options::preset("textbook").unwrap();
    /// options.set("restart", "off")?;
    /// let solver = Solver::with_options(options);
    /// # Ok::<(), backjump_cdcl::OptionError>(())
    /// ```
    pub struct Options {
        /// Seed of all random choices.
        seed: u64 = 0, [0, u64::MAX];
        /// Megabytes of clauses at which the solver gives up.
        arena_limit: u64 = 6000, [1, 6000];

        /// Keep learned clauses. If off, each is only the reason of one backjump, and there are no restarts.
        learn: bool = true;
        /// After a conflict, jump to the level where the learned clause is unit. If off, undo one level.
        backjump: bool = true;
        /// Undo one level instead of making a very long backjump.
        chrono: bool = true;
        /// Longest backjump, in levels, that is still made.
        chrono_distance: u32 = 100, [0, LARGE];
        /// Remove the literals of a learned clause that its others imply.
        minimize: bool = true;
        /// Replace a learned clause's literals of one level by that level's unique implication point.
        shrink: bool = true;
        /// Strengthen a reason when conflict analysis finds a resolvent that subsumes it.
        on_the_fly: bool = true;

        /// Search in focused mode (quick restarts), in stable mode (rare ones), or in each by turns.
        mode: Modes = Modes::Alternate, {"alternate" => Modes::Alternate, "focused" => Modes::Focused, "stable" => Modes::Stable};
        /// Conflicts of the first focused phase; later phases are longer.
        mode_interval: u64 = 1000, [1, LARGE];
        /// The decision heuristic; `auto` is VMTF in focused mode and VSIDS in stable mode.
        decide: Decide = Decide::ByMode, {"auto" => Decide::ByMode, "vsids" => Decide::Vsids, "vmtf" => Decide::Vmtf, "first" => Decide::First};
        /// Decay of VSIDS scores per conflict, in thousandths.
        decay: u32 = 50, [1, 500];
        /// In which modes the reasons of a learned clause's literals are bumped too.
        bump_reasons: When = When::Stable, {"off" => When::Never, "stable" => When::Stable, "on" => When::Always};

        /// The restart policy; `on` is by glue averages in focused mode and by the Luby sequence in stable mode.
        restart: Restart = Restart::ByMode, {"off" => Restart::Off, "on" => Restart::ByMode, "glue" => Restart::Glue, "luby" => Restart::Luby};
        /// Percent by which recent glue must exceed its long-term average to cause a restart.
        restart_margin: u32 = 10, [0, 100];
        /// Conflicts in one unit of the Luby sequence.
        luby_interval: u64 = 1024, [1, LARGE];
        /// On a restart, keep the levels that would be decided again.
        reuse_trail: bool = true;
        /// Between calls without new clauses, keep the levels of the assumptions that both begin with.
        reuse_assumptions: bool = true;

        /// Give a variable the value true when it is first decided.
        phase: bool = true;
        /// Start each call from random saved phases, so that different seeds and calls find different models.
        random_phases: bool = false;
        /// Give a decision variable the value that it last had.
        save_phases: bool = true;
        /// In which modes decisions follow the longest assignment without a conflict.
        target: When = When::Stable, {"off" => When::Never, "stable" => When::Stable, "on" => When::Always};
        /// Reset the saved phases now and then in stable mode.
        rephase: bool = true;
        /// Conflicts before the first reset of phases; later ones are further apart.
        rephase_interval: u64 = 1000, [1, LARGE];
        /// Improve the saved phases by local search.
        walk: bool = true;
        /// Ticks of local search per thousand of search.
        walk_effort: u64 = 50, [1, 100_000];
        /// The factor by which that grows while local search makes progress and the search does not.
        walk_boost: u64 = 5, [1, 100];
        /// Try a few fixed assignments before searching.
        lucky: bool = true;

        /// Forget learned clauses that seem useless.
        reduce: bool = true;
        /// Conflicts before the first reduction; later ones are further apart.
        reduce_interval: u64 = 400, [1, LARGE];
        /// Percent of the candidates that a reduction forgets in the long run; the first forgets fewer.
        reduce_fraction: u32 = 90, [10, 100];
        /// Remove fixed variables from the clauses and renumber the rest.
        compact: bool = true;
        /// Between calls, free the clauses and variables that closed groups and unit clauses have retired.
        collect: bool = true;
        /// Bytes by which the formula must grow between two looks for those.
        collect_interval: usize = 16_384, [0, LARGE];

        /// With several threads, the ticks between exchanges of clauses.
        share_interval: u64 = 500_000, [1, LARGE];
        /// With several threads, the highest glue of a clause that is passed on.
        share_glue: u32 = 6, [0, 1000];

        /// Simplify the formula before and during the search. If off, so is every technique below.
        simplify: bool = true;
        /// Ticks of search before the first simplification.
        simplify_delay: u64 = 1_000_000, [0, LARGE];
        /// Ticks of search before the second simplification; later ones are further apart.
        simplify_interval: u64 = 3_000_000, [0, LARGE];
        /// Ticks of search that each simplification is paid for beyond those that have passed.
        simplify_effort: u64 = 1_000_000, [0, LARGE];
        /// Ticks of search per clause that must pass between simplifications, whose set-up is linear in the formula.
        simplify_clause_interval: u64 = 20, [0, 10_000];
        /// Eliminate variables by resolution.
        eliminate: bool = true;
        /// Ticks of elimination and subsumption per thousand of search.
        eliminate_effort: u64 = 100, [1, 100_000];
        /// Simplifications before the first elimination.
        eliminate_delay: u64 = 1, [0, 1000];
        /// The most clauses that eliminating a variable may add in the end; the bound starts at 0.
        eliminate_bound: usize = 16, [0, 1024];
        /// Skip the resolvents that an and, xor, if-then-else or equivalence gate makes redundant.
        gates: bool = true;
        /// Look for general definitions where there is no such gate.
        definitions: bool = true;
        /// Remove subsumed clauses, and strengthen clauses by self-subsuming resolution.
        subsume: bool = true;
        /// Shorten clauses by assuming their literals false and propagating.
        vivify: bool = true;
        /// Ticks of vivification of learned clauses per thousand of search.
        vivify_effort: u64 = 150, [1, 100_000];
        /// Vivify irredundant clauses too.
        vivify_irredundant: bool = true;
        /// Replace literals that binary clauses make equivalent.
        substitute: bool = true;
        /// Find units in the graph of binary clauses.
        backbone: bool = true;
        /// Find failed literals by full propagation.
        probe: bool = true;
        /// Remove binary clauses that other binary clauses imply.
        transitive: bool = true;
        /// Ticks of each of those three per thousand of search.
        probe_effort: u64 = 15, [1, 100_000];
        /// Merge gates that compute the same function of the same inputs.
        congruence: bool = true;
        /// Simulate the gate network, and prove and merge the signals that behave alike.
        circuit: bool = true;
        /// Ticks of that per thousand of search, beside what it earns by merging.
        circuit_effort: u64 = 50, [1, 100_000];
        /// Find units and equivalences by solving small neighbourhoods of the formula.
        sweep: bool = true;
        /// Ticks of sweeping per thousand of search.
        sweep_effort: u64 = 50, [1, 100_000];
        /// Add variables where that saves clauses.
        factor: bool = true;
        /// Ticks of variable addition per thousand of search.
        factor_effort: u64 = 50, [1, 100_000];
    }
}

const TEXTBOOK: &[(&str, &str)] = &[
    ("simplify", "off"),
    ("compact", "off"),
    ("chrono", "off"),
    ("minimize", "off"),
    ("shrink", "off"),
    ("on_the_fly", "off"),
    ("mode", "stable"),
    ("decide", "vsids"),
    ("bump_reasons", "off"),
    ("restart", "luby"),
    ("luby_interval", "100"),
    ("reuse_trail", "off"),
    ("save_phases", "off"),
    ("target", "off"),
    ("rephase", "off"),
    ("walk", "off"),
    ("lucky", "off"),
    ("reduce", "off"),
];

impl Options {
    #[doc(hidden)]
    pub fn has_random_phases(&self) -> bool {
        self.random_phases
    }

    /// The names that [`Options::preset`] knows.
    pub const PRESETS: &[&str] = &["default", "plain", "textbook", "sat", "unsat"];

    /// A named set of options: `default`; `plain`, without simplification; `textbook`, with VSIDS, 1-UIP learning,
    /// Luby restarts and nothing else; and `sat` and `unsat`, for formulas whose answer is expected.
    pub fn preset(name: &str) -> Option<Self> {
        let settings: &[(&str, &str)] = match name {
            "default" => &[],
            "plain" => &[("simplify", "off")],
            "textbook" => TEXTBOOK,
            "sat" => &[("target", "on"), ("restart_margin", "25"), ("walk_effort", "150")],
            "unsat" => &[("mode", "focused"), ("walk", "off")],
            _ => return None,
        };
        let mut options = Self::default();
        settings.iter().try_for_each(|(name, value)| options.set(name, value)).ok()?;
        Some(options)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_exists_and_every_default_can_be_set() {
        assert!(Options::PRESETS.iter().all(|name| Options::preset(name).is_some()));
        let mut options = Options::preset("textbook").unwrap();
        for info in options.declared() {
            options.set(info.name(), &info.default_value()).unwrap();
        }
        assert_eq!(options, Options::default());
    }
}
