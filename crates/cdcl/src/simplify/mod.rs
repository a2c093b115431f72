//! Inprocessing: simplifies the formula between stretches of search (Järvisalo, Heule and Biere, 2012).
//!
//! Each round runs the techniques whose accounts can pay for them. Those that read gates come before elimination,
//! which destroys gates. Every technique is sound by itself and goes through the formula's one door, so any subset in
//! any order is sound too.
//!
//! Invariant: rounds grow further apart, and are never closer than their linear set-up can justify.

mod budget;
mod circuit;
mod congruence;
mod decompose;
mod eliminate;
mod equivalences;
mod factor;
mod fraig;
mod gates;
mod occurrences;
mod probe;
mod subsolver;
mod subsume;
mod sweep;
mod transitive;
mod vivify;

use crate::control::Control;
use crate::counters::Counters;
use crate::formula::Formula;
use crate::options::Options;
use crate::search::{Search, Tiers};
use crate::team::Role;
use backjump_core::Random;
use budget::{Account, Budget};
use equivalences::Equivalences;
use gates::Gates;
use occurrences::Occurrences;
use subsume::Subsumer;
use vivify::Tier;

#[derive(Clone, Copy, Debug)]
enum Technique {
    Gates,
    Decompose,
    Backbone,
    Probe,
    Transitive,
    VivifyLearned,
    VivifyIrredundant,
    Sweep,
    Eliminate,
    Factor,
}

const ROUND: [Technique; 10] = [
    Technique::Decompose,
    Technique::Gates,
    Technique::Backbone,
    Technique::VivifyLearned,
    Technique::VivifyIrredundant,
    Technique::Probe,
    Technique::Transitive,
    Technique::Sweep,
    Technique::Eliminate,
    Technique::Factor,
];

/// How a technique is paid.
struct Terms {
    enabled: bool,
    /// Its share of the search's ticks, in thousandths.
    effort: u64,
    /// What it must have saved up per clause for its set-up to be worth it.
    setup: u64,
    /// What it gets per clause the first time, whatever it has earned.
    advance: u64,
    /// The count that grows when it achieves something.
    gain: fn(&Counters) -> u64,
}

impl Terms {
    fn of_probing(enabled: bool, options: &Options, gain: fn(&Counters) -> u64) -> Self {
        Self { enabled, effort: options.probe_effort, setup: 1, advance: 0, gain }
    }
}

impl Technique {
    fn terms(self, options: &Options, round: u64) -> Terms {
        match self {
            Self::Gates => Terms {
                enabled: options.congruence || options.circuit,
                effort: options.circuit_effort,
                setup: 12,
                advance: 5,
                gain: |counters| counters.congruent_gates + counters.circuit_merges,
            },
            Self::Decompose => Terms {
                enabled: options.substitute,
                effort: 10 * options.probe_effort,
                setup: 2,
                advance: 0,
                gain: |counters| counters.binary_equivalences,
            },
            Self::Backbone => {
                Terms::of_probing(options.backbone, options, |counters| counters.binary_backbones)
            }
            Self::Probe => Terms::of_probing(options.probe, options, |counters| counters.failed_literals),
            Self::Transitive => {
                Terms::of_probing(options.transitive, options, |counters| counters.transitive_binaries)
            }
            Self::VivifyLearned => Terms {
                enabled: options.vivify,
                effort: options.vivify_effort,
                setup: 1,
                advance: 0,
                gain: |counters| counters.vivified_learned,
            },
            Self::VivifyIrredundant => Terms {
                enabled: options.vivify && options.vivify_irredundant,
                effort: options.vivify_effort / 3 + 1,
                setup: 2,
                advance: 0,
                gain: |counters| counters.vivified_irredundant,
            },
            Self::Sweep => Terms {
                enabled: options.sweep,
                effort: options.sweep_effort,
                setup: 8,
                advance: 0,
                gain: |counters| counters.swept_equivalences + counters.swept_units,
            },
            Self::Eliminate => Terms {
                enabled: (options.eliminate || options.subsume) && round >= options.eliminate_delay,
                effort: options.eliminate_effort,
                setup: 10,
                advance: 100,
                gain: |counters| counters.eliminated_variables + counters.strengthened_clauses,
            },
            Self::Factor => Terms {
                enabled: options.factor,
                effort: options.factor_effort,
                setup: 8,
                advance: 0,
                gain: |counters| counters.added_variables,
            },
        }
    }
}

#[derive(Clone, Default)]
pub struct Simplifier {
    /// The search's ticks at the last round.
    last: u64,
    /// The ticks of which the accounts get their shares.
    income: u64,
    accounts: [Account; ROUND.len()],
    /// The irredundant clauses for which each technique has had its advance.
    advanced: [u64; ROUND.len()],
    bound: eliminate::Bound,
    sweep_cycles: u32,
    transitive_resume: usize,
    /// The ticks that the last round took.
    spent: u64,
}

impl Simplifier {
    /// The search's ticks at which the next round is due.
    pub fn due_at(&self, formula: &Formula, options: &Options) -> u64 {
        let (rounds, clauses) = (formula.counters.simplifications, formula.arena.live() as u64);
        if !options.simplify {
            return u64::MAX;
        }
        let pause = if rounds == 0 { options.simplify_delay } else { options.simplify_interval * rounds };
        // Up to the first elimination, which shrinks a large formula most, rounds are worth their set-up sooner.
        let setup = options.simplify_clause_interval * clauses
            / if rounds <= options.eliminate_delay { 16 } else { 1 };
        self.last + pause.max(setup).max(rounds * rounds)
    }

    /// A guess at the ticks of the next round.
    pub fn expected_ticks(&self, formula: &Formula) -> u64 {
        self.spent.max(10 * formula.arena.irredundant() as u64)
    }

    /// Runs a round on a propagated formula at level 0. It may leave it detached, and with eliminated variables. A
    /// follower only vivifies its learned clauses.
    pub fn run(
        &mut self,
        formula: &mut Formula,
        search: &Search,
        role: Role,
        options: &Options,
        control: &mut Control<'_>,
    ) {
        let (round, start) = (formula.counters.simplifications, formula.counters.ticks);
        let mut random = Random::new(options.seed ^ round << 32);
        formula.counters.simplifications += 1;
        self.income += search.ticks() - self.last + options.simplify_effort;
        self.last = search.ticks();
        for (index, technique) in ROUND.into_iter().enumerate() {
            let terms = technique.terms(options, round);
            let is_leaders = role == Role::Follower && !matches!(technique, Technique::VivifyLearned);
            if !terms.enabled || is_leaders || formula.is_refuted() || control.poll(formula) {
                continue;
            }
            let clauses = formula.arena.irredundant() as u64;
            // A formula that has doubled is mostly new, and gets an advance again.
            let advance = if clauses > 2 * self.advanced[index] { terms.advance * clauses } else { 0 };
            let earned = self.accounts[index].draw(self.income, terms.effort, terms.setup * clauses);
            if earned.is_none() && advance == 0 {
                continue;
            }
            if advance > 0 {
                self.advanced[index] = clauses;
            }
            let _span = tracing::debug_span!("simplify", ?technique).entered();
            let (ticks, gain) = (formula.counters.ticks, (terms.gain)(&formula.counters));
            let mut budget = Budget::new(formula, earned.unwrap_or(0) + advance, control);
            self.apply(technique, formula, search.tiers(options), options, &mut random, &mut budget);
            let (spent, gain) = (formula.counters.ticks - ticks, (terms.gain)(&formula.counters) - gain);
            self.accounts[index].settle(spent, gain > 0);
            log::debug!(
                "{technique:?}: gained {gain} in {spent} ticks; {} variables, {} clauses",
                formula.active_vars(),
                formula.arena.irredundant()
            );
        }
        self.spent = formula.counters.ticks - start;
        control.report("simplify", formula);
    }

    fn apply(
        &mut self,
        technique: Technique,
        formula: &mut Formula,
        tiers: Tiers,
        options: &Options,
        random: &mut Random,
        budget: &mut Budget<'_, '_>,
    ) {
        let uses_watches = !matches!(
            technique,
            Technique::Gates | Technique::Sweep | Technique::Eliminate | Technique::Factor
        );
        if uses_watches && !formula.attach() {
            return;
        }
        match technique {
            Technique::Decompose => merging(formula, budget, decompose::decompose),
            Technique::Gates => merge_gates(formula, options, random, budget),
            Technique::Backbone => probe::find_backbones(formula, budget),
            Technique::Probe => probe::find_failed_literals(formula, budget),
            Technique::Transitive => transitive::reduce(formula, &mut self.transitive_resume, budget),
            Technique::VivifyLearned => {
                let (first, second) = (tiers.first.max(1), tiers.second.max(2));
                // Each tier may use this many tenths of what is left.
                for (glues, tenths) in [(0..=first, 4), (first + 1..=second, 8), (second + 1..=u32::MAX, 10)]
                {
                    let mut share = budget.share(formula, budget.left(formula) / 10 * tenths);
                    vivify::vivify(formula, &Tier::Glue(glues), options.share_glue, &mut share);
                }
            }
            Technique::VivifyIrredundant => {
                vivify::vivify(formula, &Tier::Irredundant, options.share_glue, budget)
            }
            Technique::Sweep => merging(formula, budget, |formula, equivalences, budget| {
                let mut occurrences = Occurrences::new(formula);
                sweep::sweep(formula, &mut occurrences, equivalences, &mut self.sweep_cycles, random, budget);
                occurrences.finish(formula);
            }),
            Technique::Eliminate => {
                let (mut occurrences, mut subsumer) =
                    (Occurrences::new(formula), Subsumer::new(formula.vars.len()));
                if options.subsume {
                    subsumer.run(
                        formula,
                        &mut occurrences,
                        &mut budget.share(formula, budget.left(formula) / 2),
                    );
                }
                if options.eliminate {
                    eliminate::eliminate(
                        formula,
                        &mut occurrences,
                        &mut subsumer,
                        &mut self.bound,
                        options,
                        budget,
                    );
                }
                occurrences.finish(formula);
            }
            Technique::Factor => {
                let mut occurrences = Occurrences::new(formula);
                factor::factor(formula, &mut occurrences, self.bound.0, budget);
                occurrences.finish(formula);
            }
        }
    }
}

/// Congruence closure and circuit sweeping. A miter that survives is swept again with more patience, because
/// elimination will destroy its gates.
fn merge_gates(formula: &mut Formula, options: &Options, random: &mut Random, budget: &mut Budget<'_, '_>) {
    for pair_ticks in [20_000, 200_000] {
        let mut again = false;
        merging(formula, budget, |formula, equivalences, budget| {
            let before = formula.counters.ticks;
            let gates = Gates::extract(formula, budget);
            if options.congruence {
                congruence::close(formula, &gates, equivalences, budget);
            }
            budget.extend(formula.counters.ticks - before);
            if options.circuit && !gates.ids().is_empty() {
                again = fraig::sweep(formula, &gates, equivalences, pair_ticks, random, budget);
            }
        });
        if !again || !formula.attach() || budget.is_spent(formula) {
            return;
        }
    }
}

/// Lets `find` merge literals, and then substitutes them.
fn merging<'a, 'b>(
    formula: &mut Formula,
    budget: &mut Budget<'a, 'b>,
    find: impl FnOnce(&mut Formula, &mut Equivalences, &mut Budget<'a, 'b>),
) {
    let mut equivalences = Equivalences::new(formula.vars.len());
    find(formula, &mut equivalences, budget);
    equivalences.substitute(formula, budget);
}
