//! The subcommands that answer `yes` or `no`.

use super::{FAILURE, advise, atoms, read};
use crate::models::MOST_LISTED;
use crate::output::{self, Output};
use anyhow::{Result, bail};
use backjump_core::Var;
use backjump_logic::{Assignment, Error, Formula, Method, Models};
use std::ffi::OsString;
use std::io::Write;

const USE_CDCL: &str = "use `--method cdcl`";

/// Up to here, going through the truth table is quick, and lists the models in the table's order.
const TABLE_ATOMS: usize = 24;

#[derive(clap::Args)]
pub struct Procedure {
    /// The decision procedure [default: cdcl; to list the models over at most 24 atoms, table]
    #[arg(long, value_enum)]
    method: Option<MethodName>,
    /// Print only the atoms that are true
    #[arg(long)]
    true_only: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// Tseitin's encoding, then clause learning
    Cdcl,
    /// Tseitin's encoding, then backtracking with unit propagation
    Dpll,
    /// The truth table
    Table,
    /// The semantic argument
    Tableau,
}

#[derive(clap::Args)]
pub struct Listing {
    /// Tell models apart by these atoms only: a list such as a,b. `mode` selects mode(E1)=ok and its like, and * is any text
    #[arg(long, value_name = "ATOMS")]
    project: Vec<String>,
    /// Stop after this many models
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Print the number of models in place of the models
    #[arg(long)]
    count: bool,
}

impl Procedure {
    fn method(&self) -> Method<'static> {
        match self.method.unwrap_or(MethodName::Cdcl) {
            MethodName::Cdcl => backjump::Solver::new().into(),
            MethodName::Dpll => backjump_dpll::Dpll::new().into(),
            MethodName::Table => Method::Table,
            MethodName::Tableau => Method::Tableau,
        }
    }

    fn write(&self, out: &mut impl Write, assignment: &Assignment) -> std::io::Result<()> {
        if self.true_only {
            writeln!(out, "{}", assignment.iter().filter(|&(_, value)| value).collect::<Assignment>())
        } else {
            writeln!(out, "{assignment}")
        }
    }

    fn report(&self, yes: bool, witness: Option<&Assignment>) -> Result<u8> {
        // The answer is known, so the time limit must not cut it short.
        crate::watchdog::stand_down();
        let (mut out, code) = answer(yes)?;
        witness.into_iter().try_for_each(|assignment| self.write(&mut out, assignment))?;
        out.flush()?;
        Ok(code)
    }
}

/// The output with its first line written, and the exit code.
pub fn answer(yes: bool) -> Result<(Output, u8)> {
    let (mut out, code) = (output::stdout(), u8::from(!yes));
    output::on_closed_pipe_exit_with(code);
    writeln!(out, "{}", if yes { "yes" } else { "no" })?;
    Ok((out, code))
}

pub fn sat(formula: &Formula, procedure: &Procedure) -> Result<u8> {
    let model = formula.satisfy(procedure.method()).map_err(advise(USE_CDCL))?;
    procedure.report(model.is_some(), model.as_ref())
}

pub fn valid(formula: &Formula, procedure: &Procedure) -> Result<u8> {
    let verdict = formula.valid(procedure.method()).map_err(advise(USE_CDCL))?;
    procedure.report(verdict.holds(), verdict.counter_model())
}

pub fn entails(formulas: &[OsString], procedure: &Procedure) -> Result<u8> {
    let mut premises = read::formulas(formulas)?;
    let Some(conclusion) = premises.pop() else { bail!("`entails` needs a conclusion") };
    valid(&Formula::all(premises).implies(conclusion), procedure)
}

pub fn eval(formula: &Formula, arguments: &[OsString]) -> Result<u8> {
    let mut atoms = formula.atoms();
    let assignment = atoms::assignment(&atoms, arguments)?;
    let Some(value) = formula.evaluate(&assignment) else {
        atoms.retain(|atom| assignment.value(atom).is_none());
        output::on_closed_pipe_exit_with(FAILURE);
        output::print("unknown\n")?;
        bail!("the assignment does not decide the formula: it leaves out {}", atoms::some_of(&atoms));
    };
    let (mut out, code) = answer(value)?;
    out.flush()?;
    Ok(code)
}

pub fn models(formula: &Formula, listing: &Listing, procedure: &Procedure) -> Result<u8> {
    let is_short = listing.limit.is_some_and(|limit| limit as u64 <= MOST_LISTED);
    if listing.count && !is_short && matches!(procedure.method, None | Some(MethodName::Cdcl)) {
        return count(formula, listing);
    }
    let mut models = start_listing(formula, listing, procedure)?.map(|model| model.map_err(advise(USE_CDCL)));
    let first = models.next().transpose()?;
    let (mut out, code) = answer(first.is_some())?;
    let (mut count, mut flushed) = (0_u64, std::time::Instant::now());
    for model in first.map(Ok).into_iter().chain(models).take(listing.limit.unwrap_or(usize::MAX)) {
        let model = model?;
        count += 1;
        if !listing.count {
            // In one piece, so that a time limit leaves no half line.
            let mut line = Vec::new();
            procedure.write(&mut line, &model)?;
            out.write_all(&line)?;
            // Models that come slowly are shown as they come.
            if count <= 100 || flushed.elapsed().as_millis() >= 100 {
                out.flush()?;
                flushed = std::time::Instant::now();
            }
        }
    }
    if listing.count {
        writeln!(out, "{count}")?;
    }
    out.flush()?;
    Ok(code)
}

fn count(formula: &Formula, listing: &Listing) -> Result<u8> {
    let (atoms, clauses) = (formula.atoms(), formula.encode_for_counting());
    let shown = atoms::projection(&atoms, &listing.project)?;
    let vars: Vec<Var> = shown.into_iter().filter_map(|atom| clauses.var(atom)).collect();
    let mut solver = backjump::Solver::new();
    solver.add_cnf(clauses.cnf());
    // The atoms define the other variables, so counting all is the same as counting them.
    let count = solver.count(Some(&vars[..]).filter(|_| !listing.project.is_empty()))?;
    let count = listing.limit.map_or(count.clone(), |limit| count.min((limit as u64).into()));
    let digits = count.to_string();
    crate::watchdog::stand_down();
    let (mut out, code) = answer(count != 0.into())?;
    writeln!(out, "{digits}")?;
    out.flush()?;
    Ok(code)
}

fn start_listing(formula: &Formula, listing: &Listing, procedure: &Procedure) -> Result<Models<'static>> {
    let atoms = formula.atoms();
    let shown = if listing.project.is_empty() {
        atoms.iter().collect()
    } else {
        atoms::projection(&atoms, &listing.project)?
    };
    if procedure.method.is_none() && atoms.len() <= TABLE_ATOMS {
        match formula.projected_models(&shown, Method::Table) {
            Err(Error::TooLarge { .. }) => {}
            models => return Ok(models?),
        }
    }
    formula.projected_models(&shown, procedure.method()).map_err(advise(USE_CDCL))
}
