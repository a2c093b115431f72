//! Judging the answers of a trial, each by its certificate and all against each other.

use super::Trial;
use super::run::{Answer, Engine, Run};
use crate::certify::check_model;
use crate::fault::require;
use crate::shrink::vars_of;
use crate::{Fault, Tally, forced};
use backjump_core::{Cnf, Outcome, Stop};
use backjump_proof::Format;
use std::sync::Arc;
use std::time::Duration;

/// The conflicts for a proof of a formula that only runs without one have refuted.
const CERTIFY_BUDGET: u64 = 1_000_000;
/// A solver that needs a thousand conflicts for this few variables is going in circles.
const TRIVIAL_VARS: usize = 7;

pub(super) fn judge(
    trial: &Trial,
    tally: &mut Tally,
    execute: impl Fn(&Run, &Cnf, Option<Duration>) -> Answer,
) -> Result<(), Fault> {
    let (mut sat, mut unsat, mut proved) = (None, None, false);
    let certifier = Run::new(Engine::CdclOnce(Arc::default()), CERTIFY_BUDGET, Some(Format::LratBinary));
    for (position, run) in trial.runs.iter().chain([&certifier]).enumerate() {
        if position == trial.runs.len() && (proved || unsat.is_none()) {
            break;
        }
        let name = run.engine.name();
        let answer = execute(run, &trial.cnf, trial.time);
        certify(run, &answer, &trial.cnf, tally).map_err(|fault| fault.at(name))?;
        // Only a plain search in lockstep ends at the same point whoever watches it.
        if run.thorough && (run.threads == 1 || run.lockstep && matches!(run.engine, Engine::CdclOnce(_))) {
            let bare = execute(&bare(run), &trial.cnf, trial.time);
            compare(&answer, &bare, tally).map_err(|fault| fault.at(name))?;
        }
        match answer.outcome {
            Outcome::Sat(_) => sat = Some(name),
            Outcome::Unsat => (unsat, proved) = (Some(name), proved || run.proof.is_some()),
            Outcome::Unknown(_) => {}
        }
        if let (Some(sat), Some(unsat)) = (sat, unsat) {
            return Err(Fault::new(
                "disagreement",
                format_args!("{sat} has a model, but {unsat} says there is none"),
            ));
        }
    }
    tally.event(match (sat, unsat) {
        (Some(_), _) => "formulas satisfiable",
        (_, Some(_)) if proved => "formulas unsatisfiable, with a checked proof",
        (_, Some(_)) => "formulas unsatisfiable, proof out of budget",
        _ => "formulas undecided within the budgets",
    });
    Ok(())
}

/// The same run with nobody watching. A one-shot run keeps its proof: without one it may use more methods.
fn bare(run: &Run) -> Run {
    let proof = run.proof.filter(|_| matches!(run.engine, Engine::CdclOnce(_) | Engine::Structure(..)));
    Run { proof, thorough: false, ..run.clone() }
}

fn certify(run: &Run, answer: &Answer, cnf: &Cnf, tally: &mut Tally) -> Result<(), Fault> {
    tally.run(run.engine.name(), !matches!(answer.outcome, Outcome::Unknown(_)));
    if run.engine.is_cdcl() {
        tally.counters(&answer.statistics);
    }
    match &answer.outcome {
        Outcome::Sat(model) => {
            check_model(cnf, model, tally)?;
            let (listed, known) = (model.num_vars(), cnf.num_vars());
            require!(listed == known, "long model", "it lists {listed} of {known} variables");
        }
        Outcome::Unsat => {
            require!(!matches!(run.engine, Engine::Walk(_)), "unfounded answer", "unsatisfiable")
        }
        Outcome::Unknown(stop) => check_stop(run, stop, cnf)?,
    }
    if let Some(proof) = &answer.proof {
        if answer.outcome.is_unsat()
            && let Some(kind) = proof.check_refutation(cnf, tally)?
        {
            for method in forced::provers(&answer.notes, &answer.statistics) {
                tally.composed_event(format!("refutations checked, {kind}, by {method}"));
            }
        }
        if answer.outcome.is_sat() || run.thorough && answer.outcome.is_unsat() {
            proof.check_derivation(cnf, tally)?;
        }
    }
    Ok(())
}

fn check_stop(run: &Run, stop: &Stop, cnf: &Cnf) -> Result<(), Fault> {
    match (&run.engine, stop) {
        (engine, Stop::ConflictLimit) if engine.is_cdcl() => {
            let vars = vars_of(cnf.clauses().flatten().copied()).len();
            require!(vars > TRIVIAL_VARS || run.budget < 1000, "no progress", "{stop} on {vars} variables");
        }
        (Engine::DavisPutnam(_), Stop::TooManyResolvents)
        | (Engine::Walk(_), Stop::OutOfFlips | Stop::DecisionLimit)
        | (Engine::Dpll(_) | Engine::Backtrack | Engine::Brute, Stop::DecisionLimit)
        | (_, Stop::TimeLimit) => {}
        _ => return Err(Fault::new("unfounded stop", stop)),
    }
    Ok(())
}

fn compare(watched: &Answer, bare: &Answer, tally: &mut Tally) -> Result<(), Fault> {
    if [watched, bare].iter().any(|answer| answer.outcome == Outcome::Unknown(Stop::TimeLimit)) {
        return Ok(());
    }
    let work = |Answer { statistics, .. }: &Answer| {
        [
            statistics.conflicts,
            statistics.decisions,
            statistics.propagations,
            statistics.restarts,
            statistics.ticks,
        ]
    };
    require!(
        work(watched) == work(bare) && watched.outcome == bare.outcome,
        "different search",
        "conflicts, decisions, propagations, restarts and ticks are {:?} with proof and observer, {:?} without",
        work(watched),
        work(bare)
    );
    tally.event("searches repeated unobserved");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::{Case, Failure};
    use crate::cross::Cases;

    /// Spoils what CDCL is given, and returns the first failure, shrunk.
    fn caught(sabotage: impl Fn(&Cnf) -> Cnf) -> Failure<Trial> {
        let check = |trial: &Trial| {
            judge(trial, &mut Tally::default(), |run, cnf, time| {
                run.execute(&if run.engine.is_cdcl() { sabotage(cnf) } else { cnf.clone() }, time)
            })
        };
        let cases = Cases::new(0, Some(8));
        let failure = (0..300).find_map(|number| {
            let case = cases.draw(number);
            check(&case).err().map(|fault| Failure { number, case, fault })
        });
        let shrunk = failure.expect("the sabotage is caught").shrink(check);
        let saved: Trial = shrunk.case.to_string().parse().unwrap();
        assert_eq!(check(&saved), Err(shrunk.fault.clone()));
        assert_eq!(saved.check(&mut Tally::default()), Ok(()));
        shrunk
    }

    fn keeping_vars(cnf: &Cnf, mut changed: Cnf) -> Cnf {
        changed.declare_vars(cnf.num_vars());
        changed
    }

    #[test]
    fn a_solver_that_loses_a_clause_is_caught_and_shrunk() {
        let failure = caught(|cnf| {
            keeping_vars(cnf, Cnf::from_clauses(cnf.clauses().take(cnf.num_clauses().max(1) - 1)).unwrap())
        });
        // A lost clause also shifts the numbers of an LRAT proof, so either check may be the first to see it.
        assert!(["wrong model", "wrong proof"].contains(&failure.fault.kind.as_str()), "{}", failure.fault);
        assert!(failure.case.cnf.num_clauses() <= 4, "{}", failure.case);
    }

    #[test]
    fn a_solver_that_loses_a_literal_is_caught_and_shrunk() {
        let failure = caught(|cnf| {
            keeping_vars(cnf, Cnf::from_clauses(cnf.clauses().map(|clause| clause.iter().take(2))).unwrap())
        });
        assert!(["wrong proof", "disagreement"].contains(&failure.fault.kind.as_str()), "{}", failure.fault);
        assert!(failure.case.cnf.num_clauses() <= 6 && failure.case.runs.len() <= 2, "{}", failure.case);
    }
}
