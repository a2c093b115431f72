//! Answers the queries of an incremental trace (iCNF) as they arrive.
//!
//! CDCL keeps one solver and what it has learned. The other procedures have no assumptions, so each query
//! gets a new solver with the assumptions as unit clauses.

use super::progress::ProgressLines;
use super::{Run, check_model};
use crate::input;
use anyhow::{Result, bail};
use backjump::report::Verdict;
use backjump_core::{Cnf, Lit, Outcome, Statistics, Stop};
use backjump_dimacs::{Item, Reader, Status};
use std::process::ExitCode;

enum Procedure {
    Cdcl(Box<backjump::Solver>),
    /// The clauses so far, and the summed work of the solvers that were made for one query.
    Other(Cnf, Statistics),
}

struct Trace<'a> {
    run: &'a Run,
    procedure: Procedure,
    progress: ProgressLines,
}

/// Returns only with an error: the end of the trace ends the process.
pub fn solve(run: &Run, mut reader: Reader) -> Result<ExitCode> {
    let procedure = match run.front_door() {
        Some(mut solver) => {
            // Checking each of thousands of models that are not even printed would take as long as finding them.
            if run.report.has_models() {
                solver.configure("check_every_model", "on")?;
            }
            Procedure::Cdcl(Box::new(solver))
        }
        None => Procedure::Other(Cnf::new(), Statistics::default()),
    };
    let mut trace = Trace { run, procedure, progress: ProgressLines::new(run.report, run.watchdog) };
    let mut assumptions = Vec::new();
    let mut last = None;
    while let Some(item) = reader.next_item().map_err(input::advise)? {
        if run.watchdog.interrupt().is_triggered() {
            trace.give_up();
        }
        match (item, &mut trace.procedure) {
            (Item::Clause(clause), Procedure::Cdcl(solver)) => solver.add_lits(clause),
            (Item::Clause(clause), Procedure::Other(cnf, _)) => cnf.push(clause),
            (Item::Query(lits), _) => {
                lits.clone_into(&mut assumptions);
                last = Some(trace.answer(&assumptions, reader.num_vars())?);
            }
            _ => bail!("the trace has an entry that is neither a clause nor a query"),
        }
    }
    input::report_warnings(&mut reader);
    // A trace without a query is a formula.
    let last = last.map_or_else(|| trace.answer(&[], reader.num_vars()), Ok)?;
    let statistics = trace.statistics();
    run.watchdog.conclude(last.exit_code(), |out| run.report.statistics(out, Some(&statistics)))
}

impl Trace<'_> {
    fn answer(&mut self, assumptions: &[Lit], num_vars: usize) -> Result<Status> {
        let outcome = self.decide(assumptions, num_vars)?;
        self.progress.result()?;
        let (implicant, reason);
        let verdict = match (&outcome, &self.procedure) {
            (Outcome::Sat(model), procedure) => {
                implicant = self.run.is_partial.then(|| match procedure {
                    Procedure::Cdcl(solver) => {
                        model.prime_implicant(&solver.clauses().unwrap_or_default(), assumptions)
                    }
                    Procedure::Other(cnf, _) => model.prime_implicant(cnf, assumptions),
                });
                Verdict::Sat(model, implicant.as_deref())
            }
            (Outcome::Unsat, Procedure::Cdcl(solver)) => Verdict::Unsat(Some(solver.failed_assumptions())),
            (Outcome::Unsat, Procedure::Other(..)) => Verdict::Unsat(Some(assumptions)),
            (Outcome::Unknown(Stop::Interrupted), _) => self.give_up(),
            (Outcome::Unknown(stop @ Stop::Failed(_)), _) => bail!("{stop}"),
            (Outcome::Unknown(stop), _) => {
                reason = self.run.watchdog.explain(stop);
                Verdict::Unknown(&reason)
            }
        };
        let statistics = self.run.report.is_json().then(|| self.statistics());
        self.run.watchdog.say(|out| self.run.report.answer(out, &verdict, statistics.as_ref()))?;
        self.progress.flush_soon();
        Ok(verdict.status())
    }

    fn decide(&mut self, assumptions: &[Lit], num_vars: usize) -> Result<Outcome> {
        match &mut self.procedure {
            Procedure::Cdcl(solver) => {
                solver.declare_vars(num_vars);
                Ok(solver.solve_with(assumptions, &mut self.progress))
            }
            Procedure::Other(cnf, work) => {
                cnf.declare_vars(num_vars);
                let mut solver = self.run.solver.build(self.run.seed);
                solver.set_limits(self.run.limits.clone());
                solver.add_cnf(cnf);
                assumptions.iter().for_each(|&lit| solver.add_lits(&[lit]));
                let outcome = solver.solve_observed(&mut self.progress);
                work.include(&solver.statistics());
                check_model(&outcome, cnf, assumptions).map(|()| outcome)
            }
        }
    }

    fn statistics(&self) -> Statistics {
        match &self.procedure {
            Procedure::Cdcl(solver) => solver.statistics(),
            Procedure::Other(_, work) => work.clone(),
        }
    }

    fn give_up(&self) -> ! {
        self.run.finish(&Verdict::Unknown(&self.run.watchdog.explain(&Stop::Interrupted)), &self.statistics())
    }
}
