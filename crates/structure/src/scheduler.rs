//! Gives the engines their turns on one formula, and keeps what they find.
//!
//! An engine gets ticks in two ways. While it only might find something, it earns a small share of the search's.
//! Once it expects to decide the formula, it waits until the search has spent a fair part of that cost, and then
//! takes over: as in ski rental, neither choice can then lose more than a constant factor.
//!
//! Invariant: `implied` follows from the formula, and `breaking` is the result of one call on the formula.

use crate::Note;
use crate::account::Fund;
use crate::certificate::{Argument, Certificate};
use crate::engine::{Evidence, Finding, Needs, SLICE, Setting, ShouldStop, Task, Turn};
use crate::input::Formula;
use crate::roster::{self, Bonus, Group, Member};
use backjump_core::{Cnf, Lit, Model, Statistics};

/// An engine whose refutation would not answer the call waits this many times longer before it takes over.
const MODELS_ONLY_WAIT: u64 = 16;

/// Why the current search should end.
pub enum Verdict {
    /// A model of the formula, which has been checked.
    Model(Model),
    Refuted(Grounds),
    SearchAgain,
}

/// What a refutation comes with.
pub enum Grounds {
    None,
    /// These assumptions are enough.
    Core(Vec<Lit>),
    Certificate(Box<Certificate>),
}

/// What belongs to the call in which the engines work.
pub struct Context<'a, 'input> {
    pub formula: &'a mut Formula<'input>,
    pub on_note: &'a mut dyn FnMut(Note),
    pub should_stop: ShouldStop<'a>,
}

pub struct Scheduler {
    setting: Setting,
    task: Task,
    /// The unit clauses of the formula: the assumptions, and then the twins that have been fixed.
    units: Vec<Lit>,
    twin_rounds: usize,
    members: Vec<Member>,
    detectors: Ledger,
    engines: Ledger,
    implied: Cnf,
    breaking: Cnf,
    breaking_ticks: Option<u64>,
    /// The counters of members that were replaced when twins were fixed.
    earlier: Statistics,
}

/// The income and the work of a group.
struct Ledger {
    fund: Fund,
    ticks: u64,
    turns: u64,
}

impl Ledger {
    fn new(effort: u64) -> Self {
        Self { fund: Fund::new(effort), ticks: 0, turns: 0 }
    }
}

impl Scheduler {
    /// A scheduler for the input of `formula` with `assumptions` as unit clauses.
    pub fn new(setting: &Setting, task: Task, formula: &Formula, assumptions: &[Lit], bonus: Bonus) -> Self {
        let own = &setting.options.own;
        Self {
            detectors: Ledger::new(3 * own.structure_effort),
            engines: Ledger::new(own.engine_effort),
            members: roster::members(formula, setting, task, bonus),
            setting: setting.clone(),
            task,
            units: assumptions.to_vec(),
            twin_rounds: 0,
            implied: Cnf::new(),
            breaking: Cnf::new(),
            breaking_ticks: None,
            earlier: Statistics::default(),
        }
    }

    /// Gives a turn to each engine that has earned one after `searched` ticks of search, until one has a verdict.
    pub fn run(&mut self, searched: u64, context: &mut Context) -> Option<Verdict> {
        context.formula.set_units(&self.units);
        self.pay(searched);
        let verdict = self.share_turns(context).or_else(|| self.take_over(searched, context));
        context.formula.release();
        verdict
    }

    /// Whether some engine may yet finish a clausal proof.
    pub fn may_prove(&self) -> bool {
        self.members.iter().any(|member| member.may_meet(Needs::Clauses))
    }

    pub fn dismiss_all(&mut self) {
        self.members.iter_mut().for_each(Member::dismiss);
    }

    fn pay(&mut self, searched: u64) {
        for (group, ledger) in [(Group::Detectors, &mut self.detectors), (Group::Engines, &mut self.engines)]
        {
            let earns = |member: &&mut Member| member.group == group && member.least_turn().is_some();
            let mut open: Vec<_> =
                self.members.iter_mut().filter(earns).map(|member| &mut member.account).collect();
            ledger.fund.pay(searched, &mut open);
        }
    }

    fn share_turns(&mut self, context: &mut Context) -> Option<Verdict> {
        for index in 0..self.members.len() {
            let balance = self.members[index].account.balance();
            let can_afford = self.members[index].least_turn().is_some_and(|least| balance >= least.max(1));
            if can_afford && !(context.should_stop)() {
                let (ticks, verdict) = self.give_turn(index, balance, context);
                self.members[index].account.charge(ticks);
                if verdict.is_some() {
                    return verdict;
                }
            }
        }
        None
    }

    /// Runs the cheapest engine that may take over, until it decides the formula or its estimate proves wrong.
    fn take_over(&mut self, searched: u64, context: &mut Context) -> Option<Verdict> {
        let offers = (0..self.members.len()).filter_map(|index| Some((self.offer(index, searched)?, index)));
        let (promise, index) = offers.min()?;
        log::debug!("{} takes over for about {promise} ticks", self.members[index].name);
        let (limit, mut spent) = (promise.saturating_mul(2).saturating_add(SLICE), 0);
        while let Some(rest) = self.members[index].expected_ticks()
            && rest.saturating_add(spent) <= limit
        {
            // A call that is stopped breaks no promise, and the next one goes on.
            if (context.should_stop)() {
                return None;
            }
            let (ticks, verdict) = self.give_turn(index, (promise / 64).max(SLICE), context);
            if verdict.is_some() {
                return verdict;
            }
            spent += ticks.max(1);
        }
        let member = &mut self.members[index];
        member.staked += spent;
        member.broken_promises += u32::from(spent > searched / 32);
        None
    }

    /// What this engine expects to need, if the search has run long enough for it to take over.
    fn offer(&self, index: usize, searched: u64) -> Option<u64> {
        let (member, own) = (&self.members[index], &self.setting.options.own);
        let cost = member.expected_ticks()?;
        let mut allowed = (searched / 100).saturating_mul(own.engine_takeover);
        if !member.may_meet(self.task.needs) {
            allowed /= MODELS_ONLY_WAIT;
        }
        // Quartering bounds what wrong estimates can cost in all.
        allowed = allowed.saturating_add(own.engine_advance).unbounded_shr(2 * member.broken_promises);
        (cost.saturating_add(member.staked) <= allowed).then_some(cost)
    }

    /// Returns the ticks that the turn took, reading the formula included, and its verdict.
    fn give_turn(&mut self, index: usize, ticks: u64, context: &mut Context) -> (u64, Option<Verdict>) {
        let (member, reading) = (&mut self.members[index], context.formula.ticks());
        let report = member.engine.take_turn(Turn {
            ticks,
            formula: context.formula,
            setting: &self.setting,
            task: self.task,
            should_stop: context.should_stop,
        });
        let spent = report.ticks + (context.formula.ticks() - reading);
        log::trace!("{}: {spent} ticks, expects {:?}", member.name, member.expected_ticks());
        let ledger = if member.group == Group::Detectors { &mut self.detectors } else { &mut self.engines };
        ledger.ticks += spent;
        ledger.turns += 1;
        (spent, report.finding.and_then(|(finding, note)| self.accept(index, finding, note, context)))
    }

    fn accept(
        &mut self,
        index: usize,
        finding: Finding,
        mut note: Note,
        context: &mut Context,
    ) -> Option<Verdict> {
        let name = self.members[index].name;
        let verdict = match finding {
            Finding::Nothing => None,
            Finding::Model(model) => {
                let verdict = self.check(&model, context.formula);
                debug_assert!(verdict.is_some(), "{name} has given a wrong model");
                if verdict.is_none() {
                    self.members[index].dismiss();
                    note = Note::WrongModel(name);
                }
                verdict
            }
            Finding::Refuted(evidence) => {
                let verdict = self.refuted(evidence, context.formula);
                if verdict.is_none() {
                    // Symmetry and twins may still lead to a refutation with a proof.
                    let only_finds_models = |member: &&mut Member| {
                        member.group == Group::Engines && !member.may_meet(self.task.needs)
                    };
                    self.members.iter_mut().filter(only_finds_models).for_each(Member::dismiss);
                    note = Note::RefutedWithoutProof(name);
                }
                verdict
            }
            Finding::Implied(clauses) => {
                self.implied = clauses;
                Some(Verdict::SearchAgain)
            }
            Finding::Breaking(clauses, ticks) => {
                (self.breaking, self.breaking_ticks) = (clauses, Some(ticks));
                Some(Verdict::SearchAgain)
            }
            Finding::Fixed(lits) => {
                // Symmetry breaking may have removed the very models that have these literals.
                (self.breaking, self.breaking_ticks) = (Cnf::new(), None);
                self.units.extend(lits);
                self.twin_rounds += 1;
                context.formula.set_units(&self.units);
                self.earlier = self.member_counters();
                self.members = roster::members(context.formula, &self.setting, self.task, Bonus::default());
                Some(Verdict::SearchAgain)
            }
        };
        (context.on_note)(note);
        verdict
    }

    /// The verdict, if `model` satisfies the formula. Variables that the formula lacks are left out.
    pub fn check(&self, model: &Model, formula: &mut Formula) -> Option<Verdict> {
        formula.set_units(&self.units);
        let cnf = formula.read();
        let mut restricted = Model::new(cnf.num_vars());
        cnf.clauses().flatten().for_each(|lit| restricted.set(lit.var().lit(model.value(lit.var()))));
        restricted.satisfies(cnf).then_some(Verdict::Model(restricted))
    }

    /// The verdict, unless a proof is needed that this evidence cannot give.
    fn refuted(&self, evidence: Evidence, formula: &mut Formula) -> Option<Verdict> {
        let grounds = match (self.task.needs, evidence) {
            // What twins were fixed may depend on any assumption.
            (Needs::Core, Evidence::Core(positions)) if self.twin_rounds == 0 => Grounds::Core(
                positions.into_iter().filter_map(|position| formula.unit_at(position)).collect(),
            ),
            (Needs::Nothing | Needs::Core, _) => Grounds::None,
            (Needs::Clauses | Needs::Constraints, Evidence::Argument(argument)) => {
                let (input, options) = (formula.input().into_owned(), self.setting.options.clone());
                Grounds::Certificate(Box::new(Certificate {
                    input,
                    options,
                    twin_rounds: self.twin_rounds,
                    argument,
                }))
            }
            _ => return None,
        };
        Some(Verdict::Refuted(grounds))
    }

    /// The verdict after a fresh search has refuted [`Scheduler::strengthened`].
    pub fn refuted_by_search(&self, formula: &mut Formula) -> Option<Verdict> {
        self.refuted(Evidence::Argument(Argument::Search(self.breaking_ticks)), formula)
    }

    /// The formula with all the clauses found.
    pub fn strengthened(&mut self, formula: &mut Formula) -> Cnf {
        formula.set_units(&self.units);
        let reading = formula.ticks();
        let mut cnf = formula.take().into_owned();
        self.detectors.ticks += formula.ticks() - reading;
        self.implied.clauses().chain(self.breaking.clauses()).for_each(|clause| cnf.push(clause));
        cnf
    }

    /// The ticks and counters of the engines.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        statistics.ticks = self.detectors.ticks + self.engines.ticks;
        statistics.counters = vec![
            ("structure_ticks", self.detectors.ticks),
            ("structure_turns", self.detectors.turns),
            ("engine_ticks", self.engines.ticks),
            ("engine_turns", self.engines.turns),
        ];
        statistics.include(&self.member_counters());
        statistics
    }

    fn member_counters(&self) -> Statistics {
        let (mut total, mut one) = (self.earlier.clone(), Statistics::default());
        for member in &self.members {
            one.counters = member.engine.counters();
            total.include(&one);
        }
        total
    }
}
