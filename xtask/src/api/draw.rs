//! Drawing scripts. A formula arrives in pieces, with queries between them, so that later clauses and
//! assumptions meet variables that the solver has eliminated and must restore, or has freed as dead.

use super::text::BRAKES;
use super::{Call, Script, Verb};
use crate::campaign::random_for;
use crate::certify::{draw_format, leaves_room};
use crate::forced::{self, DETECTORS, EAGER, ENGINES};
use crate::formulas;
use crate::settings::{Pool, StructureSettings, draw_value, pick};
use crate::shrink::vars_of;
use backjump_core::{Configurable, Lit, Random, Var};
use backjump_proof::Format;
use std::sync::Arc;

/// The scripts of one seed.
pub struct Scripts {
    seed: u64,
    size: Option<usize>,
    structured: bool,
    has_propagator: bool,
    threads: usize,
    pool: Pool,
}

impl Scripts {
    /// With a `size`, every script has about that many variables.
    pub fn new(seed: u64, size: Option<usize>) -> Self {
        Self { seed, size, structured: false, has_propagator: false, threads: 1, pool: Pool::new(seed) }
    }

    /// Forces detectors or engines in every script, and draws mostly formulas that they can answer.
    #[must_use]
    pub fn structured(self) -> Self {
        Self { structured: true, ..self }
    }

    /// Holds clauses back for a user propagator in every script, and makes simplification run at once.
    #[must_use]
    pub fn with_propagator(self) -> Self {
        Self { has_propagator: true, ..self }
    }

    /// Makes every script use this many threads.
    #[must_use]
    pub fn on_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The script with this number.
    pub fn draw(&self, number: u64) -> Script {
        let random = &mut random_for(self.seed, number);
        // DPLL has to keep up.
        let size = self.size.unwrap_or_else(|| formulas::draw_size(random).min(60));
        let is_forced = self.structured || random.below(8) == 0;
        let is_structured = is_forced && random.below(4) != 0;
        let (_, mut cnf) =
            if is_structured { formulas::draw_structured } else { formulas::draw }(random, size);
        let sparse = random.below(25) == 0;
        if sparse {
            cnf = formulas::scattered(random, &cnf);
        }
        let mut vars = vars_of(cnf.clauses().flatten().copied());
        vars.extend([0, 1].map(|extra| Var::from_index(if sparse { 9 } else { cnf.num_vars() } + extra)));
        let mut settings =
            if is_forced { self.pool.draw_simplifying(random) } else { self.pool.draw(random) };
        let detection = if is_forced { draw_detection(random) } else { Default::default() };
        let has_proof = random.below(3) >= if is_forced { 2 } else { 1 } && leaves_room(&cnf);
        let format = if is_forced && random.below(4) == 0 { Format::VeriPb } else { draw_format(random) };
        let mut calls = Vec::new();
        if self.threads > 1 {
            calls.push(Call::Threads(self.threads, random.coin()));
            if random.below(4) != 0 {
                settings = Arc::new((*settings).clone().with(&EAGER));
            }
        }

        if self.has_propagator {
            settings = Arc::new((*settings).clone().with(&EAGER));
        }
        let holds = self.has_propagator || random.below(6) == 0;
        let held_share = if holds { pick(random, &[0.05, 0.2, 0.5, 1.0]) } else { 0.0 };

        let next_fresh = if sparse { 11 } else { cnf.num_vars() + 2 };
        let mut writer = Writer { random, vars, sparse, holds, next_fresh, calls };
        let pauses = 1 + writer.random.below(5);
        // Mostly a good part comes first, since the solver has nothing to do on a few clauses.
        let quarters: &[usize] = if is_structured { &[2, 3, 4, 4, 4, 4] } else { &[0, 1, 2, 3] };
        let first = pick(writer.random, quarters) * cnf.num_clauses() / 4;
        for (position, clause) in cnf.clauses().enumerate() {
            if position >= first && writer.random.below(cnf.num_clauses() - first) < pauses {
                writer.pause();
            }
            let verb = if writer.random.fraction() < held_share { Verb::Hold } else { Verb::Add };
            writer.calls.push(Call::With(verb, clause.to_vec()));
        }
        if holds {
            writer.call(Verb::Consult, &[0, 0, 2]);
        }
        // Only the whole formula has all its symmetries, and what is added next may need the models that they remove.
        for _ in 0..if is_structured { 1 + writer.random.below(3) } else { 0 } {
            writer.query();
            writer.call(Verb::Add, &[1, 1, 2]);
        }
        for _ in 0..writer.random.below(3) {
            writer.pause();
        }
        writer.calls.push(Call::With(Verb::Solve, Vec::new()));
        Script {
            settings,
            detection: Arc::new(detection),
            proof: has_proof.then_some(format),
            calls: writer.calls,
        }
    }
}

fn draw_detection(random: &mut Random) -> StructureSettings {
    let (earn, [_, _, symmetry]) = (random.below(3) == 0, DETECTORS);
    let method = match random.below(8) {
        0 => return forced::detectors(random),
        1 | 2 => symmetry,
        3 | 4 => pick(random, &DETECTORS),
        _ => pick(random, &ENGINES),
    };
    let other = pick(random, &DETECTORS);
    let count = 1 + usize::from(random.below(3) == 0);
    forced::only(random, &[method, other][..count], earn)
}

struct Writer<'a> {
    random: &'a mut Random,
    vars: Vec<Var>,
    sparse: bool,
    /// Whether a propagator has some of the clauses.
    holds: bool,
    /// The index of the next variable for a round of [`Writer::retire`].
    next_fresh: usize,
    calls: Vec<Call>,
}

impl Writer<'_> {
    /// A call with one of these numbers of random literals, which may repeat or clash.
    fn call(&mut self, verb: Verb, lengths: &[usize]) {
        self.call_with(verb, None, lengths);
    }

    /// The same, with `first` before them.
    fn call_with(&mut self, verb: Verb, first: Option<Lit>, lengths: &[usize]) {
        let lits =
            (0..pick(self.random, lengths)).map(|_| pick(self.random, &self.vars).lit(self.random.coin()));
        let lits: Vec<Lit> = first.into_iter().chain(lits).collect();
        self.calls.push(Call::With(verb, lits));
    }

    fn pause(&mut self) {
        for _ in 0..self.random.below(3) {
            self.change();
        }
        self.query();
        if self.random.below(4) == 0 {
            self.change();
        }
    }

    fn change(&mut self) {
        let call = match self.random.below(30) {
            0..=5 => Call::Push,
            6..=10 => Call::Pop,
            11 => Call::Clone,
            12 | 13 => Call::Learn(pick(self.random, &[0, 1, 2, 3, 100, 100])),
            14 => Call::Declare(self.random.below(self.vars.len() + 3)),
            15 => {
                let info = pick(self.random, backjump_cdcl::Options::default().declared());
                Call::Configure(info.name().into(), draw_value(self.random, &info))
            }
            16 if self.random.coin() => return self.call(Verb::Prioritize, &[1, 3, 10]),
            16 | 17 => return self.call(Verb::Hint, &[1, 3, 10]),
            18 => return self.call(Verb::Unhint, &[1, 5]),
            19 if self.random.below(8) == 0 => return self.call(Verb::Bypass, &[1, 2, 3]),
            19 | 20 => return self.call(Verb::Add, &[1, 2, 2, 3, 3, 6]),
            21..=23 => return self.passing_group(),
            _ => return (0..pick(self.random, &[1, 1, 2, 5])).for_each(|_| self.retire(2)),
        };
        self.calls.push(call);
    }

    /// A group that is often unsatisfiable, and is gone again after a query.
    fn passing_group(&mut self) {
        self.calls.push(Call::Push);
        for _ in 0..self.random.below(self.vars.len()) {
            self.call(Verb::Add, &[1, 2, 2, 2, 3, 3, 3, 3]);
        }
        if self.random.below(20) == 0 {
            self.call(Verb::Add, &[0]);
        }
        self.query();
        self.calls.push(Call::Pop);
    }

    fn fresh(&mut self) -> Var {
        self.next_fresh += 1;
        Var::from_index(self.next_fresh - 1)
    }

    /// Clauses with a few variables of their own, under a fresh guard or in a group; queries and up to `depth` inner
    /// rounds; and the retirement. Some of the dead variables are used again later.
    fn retire(&mut self, depth: usize) {
        let known = self.vars.len();
        for _ in 0..pick(self.random, &[0, 1, 3, 6]) {
            let local = self.fresh();
            self.vars.extend([local; 3]);
        }
        let guard = self.random.coin().then(|| self.fresh().lit(self.random.coin()));
        if guard.is_none() {
            self.calls.push(Call::Push);
        }
        for _ in 0..self.random.below(16) {
            self.call_with(Verb::Add, guard.map(|guard| !guard), &[1, 2, 2, 3, 3, 3]);
        }
        for _ in 0..self.random.below(3) {
            match self.random.below(6) {
                0 if depth > 0 => self.retire(depth - 1),
                1 => self.query(),
                _ => self.call_with(Verb::Solve, guard, &[0, 0, 1, 3]),
            }
        }
        // Now and then the guard is made true instead, and its clauses stay.
        let unit = guard.map(|guard| if self.random.below(10) == 0 { guard } else { !guard });
        self.calls.push(unit.map_or(Call::Pop, |unit| Call::With(Verb::Add, vec![unit])));
        let dead = self.vars.split_off(known).into_iter().step_by(3).chain(guard.map(Lit::var));
        self.vars.extend(dead.filter(|_| self.random.below(3) == 0));
    }

    /// Calls whose assumptions begin alike, so that the solver keeps part of its trail.
    fn overlapping_calls(&mut self) {
        let mut assumptions = Vec::new();
        for _ in 0..4 {
            assumptions.truncate(self.random.below(assumptions.len() + 1));
            assumptions.extend((0..3).map(|_| pick(self.random, &self.vars).lit(self.random.coin())));
            self.calls.push(Call::With(Verb::Solve, assumptions.clone()));
        }
    }

    fn query(&mut self) {
        if self.random.below(5) == 0 {
            self.calls
                .push(Call::Brake(pick(self.random, &BRAKES).1, pick(self.random, &[0, 1, 2, 3, 5, 10, 30])));
        }
        if self.holds && self.random.below(4) > 0 {
            let verb = pick(self.random, &[Verb::Consult, Verb::Consult, Verb::ConsultAside]);
            return (0..pick(self.random, &[1, 1, 3])).for_each(|_| self.call(verb, &[0, 0, 1, 2, 4, 6]));
        }
        match self.random.below(52) {
            0..=9 => self.call(Verb::Solve, &[0]),
            10..=27 => self.call(Verb::Solve, &[1, 1, 2, 3, 4, 6, 9]),
            28..=31 => self.call(Verb::Minimize, &[2, 4, 6, 9]),
            32 | 33 => self.call(Verb::Fork, &[0, 1, 1, 2]),
            34 => self.calls.push(Call::Once),
            35 if self.vars.len() < 20 => self.calls.push(Call::Core(self.random.below(3) == 0)),
            36 if !self.sparse => self.call(Verb::Models, &[0]),
            40 | 41 => self.call(Verb::Restrict, &[1, 3, 5, 7]),
            42 | 43 => self.call(Verb::Optimize, &[1, 4, 9]),
            44..=46 => self.call(Verb::Propagate, &[0, 1, 2, 4]),
            47 => self.call(Verb::Flip, &[3, 9]),
            48 => self.call(Verb::Simplify, &[0, 0, 2, 5]),
            49..=51 => self.overlapping_calls(),
            _ => self.call(Verb::Project, &[0, 1, 2, 3, 3, 5]),
        }
    }
}
