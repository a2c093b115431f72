//! Drawing trials: a formula, a CDCL run, and one of the other solvers.

use super::Trial;
use super::run::{Engine, Run};
use crate::campaign::random_for;
use crate::certify::{draw_format, leaves_room};
use crate::forced::{self, DETECTORS, EAGER, ENGINES, Method};
use crate::formulas;
use crate::settings::{Pool, Settings, pick};
use crate::shrink::vars_of;
use backjump_core::{Cnf, Random};
use backjump_proof::Format;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// How many kinds of run [`other`] makes.
const OTHERS: usize = 5;

/// The trials of one seed.
pub struct Cases {
    seed: u64,
    size: Option<usize>,
    structured: bool,
    every_engine: bool,
    every_proof: bool,
    threads: usize,
    pool: Pool,
}

impl Cases {
    /// With a `size`, every formula has about that many variables.
    pub fn new(seed: u64, size: Option<usize>) -> Self {
        Self {
            seed,
            size,
            structured: false,
            every_engine: false,
            every_proof: false,
            threads: 1,
            pool: Pool::new(seed),
        }
    }

    /// Draws only symmetric, parity, matching and miter formulas, and gives each to the structure detectors.
    #[must_use]
    pub fn structured(self) -> Self {
        Self { structured: true, ..self }
    }

    /// Gives each formula to every engine that runs beside the search, one at a time.
    #[must_use]
    pub fn with_every_engine(self) -> Self {
        Self { every_engine: true, ..self }
    }

    /// Has each formula solved with a DRAT, an LRAT and a pseudo-Boolean proof, which detectors and engines may finish.
    #[must_use]
    pub fn with_every_proof(self) -> Self {
        Self { every_proof: true, ..self }
    }

    /// Makes the one-shot CDCL runs of drawn formulas use this many threads.
    #[must_use]
    pub fn on_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The trial with this number.
    pub fn draw(&self, number: u64) -> Trial {
        let random = &mut random_for(self.seed, number);
        let size = self.size.unwrap_or_else(|| formulas::draw_size(random));
        let (family, mut cnf) =
            if self.structured { formulas::draw_structured } else { formulas::draw }(random, size);
        if random.below(25) == 0 {
            cnf = formulas::scattered(random, &cnf);
        }
        let (once, kind) = (
            random.coin() || self.threads > 1 || !leaves_room(&cnf),
            random.below(OTHERS + 2).saturating_sub(2),
        );
        let mut runs = vec![self.cdcl(random, once, 1000), other(random, kind, 1)];
        if self.structured || random.below(5) == 0 {
            runs.push(self.structure(random, 1000));
        }
        if self.every_engine {
            runs.extend(ENGINES.map(|engine| self.one_engine(random, engine)));
        } else if random.below(3) == 0 {
            let engine = pick(random, &ENGINES);
            runs.push(self.one_engine(random, engine));
        }
        if self.every_proof {
            runs.extend(self.provers(random, vars_of(cnf.clauses().flatten().copied()).len()));
        }
        for run in runs.iter_mut().filter(|run| self.threads > 1 && run.engine.is_cdcl()) {
            (run.threads, run.lockstep) = (self.threads, random.coin());
        }
        Trial { origin: family.into(), cnf, runs, time: None }
    }

    /// The trial of the file with this number: every solver, within about half of `time` together.
    pub fn on_file(&self, path: &Path, cnf: Cnf, number: u64, time: Duration) -> Trial {
        let random = &mut random_for(self.seed, !number);
        let proof = leaves_room(&cnf).then(|| draw_format(random));
        let mut runs = vec![
            Run::new(Engine::CdclOnce(Arc::default()), u64::MAX, None),
            Run::new(Engine::Cdcl(Arc::default()), u64::MAX, proof),
            self.cdcl(random, true, 300),
            self.cdcl(random, !leaves_room(&cnf), 300),
            Run::new(Engine::Structure(Arc::default(), Arc::default()), u64::MAX, None),
            self.structure(random, 300),
        ];
        runs.extend((0..OTHERS).map(|kind| other(random, kind, 50)));
        Trial { origin: path.display().to_string(), cnf, runs, time: Some(time / 24) }
    }

    fn structure(&self, random: &mut Random, conflicts: u64) -> Run {
        let engine =
            Engine::Structure(self.pool.draw_simplifying(random), Arc::new(forced::detectors(random)));
        let proof = (random.below(5) == 0).then(|| draw_format(random));
        Run { thorough: random.below(12) == 0, ..Run::new(engine, conflicts, proof) }
    }

    fn one_engine(&self, random: &mut Random, method: Method) -> Run {
        let earns = random.below(4) == 0;
        let engine = Engine::Structure(
            self.pool.draw_simplifying(random),
            Arc::new(forced::only(random, &[method], earns)),
        );
        let proof = (random.below(if earns { 2 } else { 5 }) == 0).then(|| draw_format(random));
        Run { thorough: random.below(20) == 0, ..Run::new(engine, 1000, proof) }
    }

    /// A run for each kind of proof, with methods that can write it.
    fn provers(&self, random: &mut Random, vars: usize) -> Vec<Run> {
        let ([parity, counting, symmetry], [_, cover, lookahead, .., twins]) = (DETECTORS, ENGINES);
        let clausal: [&[Method]; 6] = [
            &[parity, counting],
            &[parity, counting],
            &[counting],
            &[counting, cover],
            &[parity, lookahead],
            &[],
        ];
        let pseudo_boolean: [&[Method]; 6] = [
            &[parity, counting],
            &[counting, cover],
            &[symmetry],
            &[symmetry],
            &[symmetry, twins],
            &[twins, parity, lookahead],
        ];
        let formats = [
            pick(random, &[Format::DratText, Format::DratBinary]),
            pick(random, &[Format::LratText, Format::LratBinary]),
            Format::VeriPb,
        ];
        let run = |format| {
            let methods = pick(random, if format == Format::VeriPb { &pseudo_boolean } else { &clausal });
            // On a larger formula, a tree that may always take over can have millions of leaves.
            let is_allowed = |method: &&Method| vars <= 30 || ![cover, lookahead].contains(method);
            let methods = &methods.iter().filter(is_allowed).copied().collect::<Vec<_>>();
            let earn = random.below(3) == 0;
            let detection = if methods.is_empty() {
                forced::detectors(random)
            } else {
                forced::only(random, methods, earn)
            };
            let engine = Engine::Structure(self.pool.draw_simplifying(random), Arc::new(detection));
            Run {
                thorough: random.below(4) == 0 && format != Format::VeriPb,
                ..Run::new(engine, 1000, Some(format))
            }
        };
        formats.map(run).into()
    }

    fn cdcl(&self, random: &mut Random, once: bool, conflicts: u64) -> Run {
        let mut settings = self.pool.draw(random);
        if self.threads > 1 && random.below(4) != 0 {
            settings = Arc::new((*settings).clone().with(&EAGER));
        }
        // Some one-shot methods run only without a proof.
        let (engine, unproved) =
            if once { (Engine::CdclOnce(settings), 3) } else { (Engine::Cdcl(settings), 8) };
        let proof = (random.below(unproved) != 0).then(|| draw_format(random));
        Run { thorough: random.below(12) == 0, ..Run::new(engine, conflicts, proof) }
    }
}

/// A run of a slow solver, with `scale` times a budget that suits a tiny formula.
fn other(random: &mut Random, kind: usize, scale: u64) -> Run {
    let (engine, budget) = match kind {
        0 => (Engine::Dpll(Arc::new(Settings::draw(random))), 300),
        1 => (Engine::Backtrack, 1000),
        2 => (Engine::DavisPutnam(Arc::new(Settings::draw(random))), 30),
        3 => (Engine::Walk(Arc::new(Settings::draw(random))), 200),
        _ => (Engine::Brute, 1 << 17),
    };
    let proof = (engine.writes_proofs() && random.below(4) == 0).then(|| draw_format(random));
    Run { thorough: random.below(20) == 0, ..Run::new(engine, budget * scale, proof) }
}
