//! What the solver counts. Every technique has a counter, so that a test can see that it fired.

use backjump_core::Statistics;

macro_rules! counters {
    ($($name:ident,)*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Counters {
            pub conflicts: u64,
            pub decisions: u64,
            pub propagations: u64,
            pub restarts: u64,
            /// Estimated cache lines touched: the clock of every schedule and budget.
            pub ticks: u64,
            $(pub $name: u64,)*
        }

        impl Counters {
            pub fn statistics(&self) -> Statistics {
                let mut statistics = Statistics::default();
                statistics.conflicts = self.conflicts;
                statistics.decisions = self.decisions;
                statistics.propagations = self.propagations;
                statistics.restarts = self.restarts;
                statistics.ticks = self.ticks;
                statistics.counters = vec![$((stringify!($name), self.$name),)*];
                statistics
            }
        }
    };
}

counters! {
    learned_clauses,
    learned_literals,
    minimized_literals,
    shrunken_literals,
    strengthened_on_the_fly,
    chronological_backtracks,
    reason_side_bumps,
    reused_levels,
    mode_switches,
    reductions,
    forgotten_clauses,
    rephasings,
    walk_flips,
    lucky_assignments,
    fixed_variables,
    compactions,
    collections,
    collected_variables,
    collected_recent_clauses,
    collected_eliminated_clauses,
    simplifications,
    eliminated_variables,
    restored_variables,
    equivalence_gates,
    and_gates,
    xor_gates,
    ite_gates,
    definitions,
    subsumed_clauses,
    strengthened_clauses,
    vivified_learned,
    vivified_irredundant,
    vivify_removed,
    substituted_variables,
    binary_equivalences,
    binary_backbones,
    failed_literals,
    transitive_binaries,
    congruent_gates,
    circuit_merges,
    swept_equivalences,
    swept_units,
    added_variables,
    imported_clauses,
    adoptions,
    kept_assumptions,
    propagator_clauses,
    propagator_implications,
    propagator_reasons,
}
