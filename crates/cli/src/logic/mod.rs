//! `backjump logic`: questions about formulas with names, and their normal forms.
//!
//! Invariant: exit codes 0 and 1 mean yes and no, so every failure exits with 2, or 3 if it is a limit.

mod atoms;
mod core;
mod questions;
mod read;

use crate::flags::Deadline;
use crate::output;
use anyhow::{Result, anyhow};
use backjump_logic::{Clauses, Error};
use questions::{Listing, Procedure};
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

pub use read::{formula_file, warn_of_atoms};

const FAILURE: u8 = 2;

const SYNTAX: &str = "\
Formulas, from tightest to loosest:
  !a   a & b   a ^ b   a | b   a -> b   a <-> b     or: not, and, xor, or, implies, iff
  true   false   atmost(1, a, b, c)   atleast(...)   exactly(...)
Atoms look like P1, flow(V1) or mode(E1)=ok. Put a formula in single quotes.
Also read: {{a, ¬b}, {c}}   a \\lor \\neg b   (or a (not b))   Or(a, Not(b))   C2: a | b
@FILE reads a formula from a file, one conjunct per line, and - from standard input.

Exit codes: 0 for yes, 1 for no, 2 for an error, 3 for a lack of time or memory.";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Decide, tabulate and transform formulas with names, such as 'p | q -> !r'
    #[command(after_help = SYNTAX, subcommand_required = true, arg_required_else_help = true)]
    Logic {
        #[command(subcommand)]
        command: Logic,
        #[command(flatten)]
        deadline: Deadline,
    },
}

#[derive(clap::Subcommand)]
pub enum Logic {
    /// Can the formulas all be true? Prints a model
    #[command(after_help = SYNTAX)]
    Sat {
        #[command(flatten)]
        formulas: Formulas,
        #[command(flatten)]
        procedure: Procedure,
    },
    /// Are the formulas always true? Prints a counter-model
    #[command(after_help = SYNTAX)]
    Valid {
        #[command(flatten)]
        formulas: Formulas,
        #[command(flatten)]
        procedure: Procedure,
    },
    /// Does the last formula follow from the others? Prints a counter-model
    #[command(after_help = SYNTAX)]
    Entails {
        /// The premises, then the conclusion
        #[arg(value_name = "FORMULA", required = true)]
        formulas: Vec<OsString>,
        #[command(flatten)]
        procedure: Procedure,
    },
    /// Do two formulas always agree? Prints an assignment that tells them apart
    #[command(after_help = SYNTAX)]
    Equiv {
        /// A formula, or @FILE
        first: OsString,
        /// Another
        second: OsString,
        #[command(flatten)]
        procedure: Procedure,
    },
    /// Is the formula true under an assignment?
    #[command(after_help = SYNTAX)]
    Eval {
        /// A formula, or @FILE
        formula: OsString,
        /// Literals such as p, '!q' or 'p & !q', or values such as p=true, q=0 and '{p ↦ 1, q ↦ 0}'
        assignment: Vec<OsString>,
    },
    /// List or count the models of the formulas
    #[command(after_help = SYNTAX)]
    Models {
        #[command(flatten)]
        formulas: Formulas,
        #[command(flatten)]
        listing: Listing,
        #[command(flatten)]
        procedure: Procedure,
    },
    /// Do the formulas contradict each other? Prints lines that do, none of which can be left out
    #[command(after_help = SYNTAX)]
    Core(Formulas),
    /// Print the truth table, with a column per subformula
    #[command(after_help = SYNTAX)]
    Table(Formulas),
    /// Print the semantic argument: assume the formula false and try to close every branch
    #[command(after_help = SYNTAX)]
    Tableau(Formulas),
    /// Print the negation normal form
    #[command(after_help = SYNTAX)]
    Nnf(Formulas),
    /// Print an equivalent disjunctive normal form
    #[command(after_help = SYNTAX)]
    Dnf(Formulas),
    /// Print an equivalent conjunctive normal form
    #[command(after_help = SYNTAX)]
    Cnf {
        #[command(flatten)]
        conversion: Conversion,
        /// Show the formula after each rule: remove <->, remove ->, push ! inward, distribute, simplify
        #[arg(long, conflicts_with = "dimacs")]
        steps: bool,
    },
    /// Print clauses of linear size with the same number of models, using fresh names
    #[command(after_help = SYNTAX)]
    Tseitin {
        #[command(flatten)]
        conversion: Conversion,
        /// Give no fresh name to conjuncts that are clauses already
        #[arg(long)]
        compact: bool,
    },
}

#[derive(clap::Args)]
pub struct Formulas {
    /// A formula, or @FILE. Several are joined by &
    #[arg(value_name = "FORMULA", required = true)]
    formulas: Vec<OsString>,
}

#[derive(clap::Args)]
pub struct Conversion {
    #[command(flatten)]
    formulas: Formulas,
    /// Write DIMACS, with the names in comments
    #[arg(long)]
    dimacs: bool,
}

impl Formulas {
    fn read(&self) -> Result<backjump_logic::Formula> {
        read::conjunction(&self.formulas)
    }
}

pub fn run(Command::Logic { command, deadline }: Command) -> Result<ExitCode> {
    Ok(ExitCode::from(deadline.start().and_then(|()| execute(command)).unwrap_or_else(|error| {
        crate::watchdog::stand_down();
        output::complain(format_args!("{error:#}"));
        FAILURE
    })))
}

fn execute(command: Logic) -> Result<u8> {
    const ENCODE: &str = "use `backjump logic tseitin`, whose size is linear";
    const LIST: &str = "use `backjump logic models` to list the models, or `backjump logic valid` to decide";
    let mut out = output::stdout();
    match command {
        Logic::Sat { formulas, procedure } => return questions::sat(&formulas.read()?, &procedure),
        Logic::Valid { formulas, procedure } => return questions::valid(&formulas.read()?, &procedure),
        Logic::Entails { formulas, procedure } => return questions::entails(&formulas, &procedure),
        Logic::Equiv { first, second, procedure } => {
            let sides = read::formulas(&[first, second])?;
            return questions::valid(&sides[0].iff(&sides[1]), &procedure);
        }
        Logic::Eval { formula, assignment } => {
            return questions::eval(&read::to_evaluate(&formula, &assignment)?, &assignment);
        }
        Logic::Models { formulas, listing, procedure } => {
            return questions::models(&formulas.read()?, &listing, &procedure);
        }
        Logic::Core(Formulas { formulas }) => return core::run(&formulas),
        Logic::Table(formulas) => write!(out, "{}", formulas.read()?.truth_table().map_err(advise(LIST))?)?,
        Logic::Tableau(formulas) => {
            write!(out, "{}", formulas.read()?.tableau().map_err(advise("use `backjump logic valid`"))?)?;
        }
        Logic::Nnf(formulas) => writeln!(out, "{}", formulas.read()?.nnf().map_err(advise(ENCODE))?)?,
        Logic::Dnf(formulas) => writeln!(out, "{}", formulas.read()?.dnf().map_err(advise(LIST))?)?,
        Logic::Cnf { conversion, steps: true } => write_steps(&mut out, &conversion.formulas.read()?)?,
        Logic::Cnf { conversion: Conversion { formulas, dimacs }, .. } => {
            let clauses = formulas.read()?.cnf().map_err(advise(ENCODE))?;
            if dimacs { write_dimacs(&mut out, &clauses)? } else { writeln!(out, "{clauses}")? }
        }
        Logic::Tseitin { conversion: Conversion { formulas, dimacs }, compact } => {
            let formula = formulas.read()?;
            let clauses = if compact { formula.encode() } else { formula.tseitin() };
            if dimacs { write_dimacs(&mut out, &clauses)? } else { clauses.write_lines(&mut out)? }
        }
    }
    out.flush()?;
    Ok(0)
}

fn write_steps(out: &mut output::Output, formula: &backjump_logic::Formula) -> Result<()> {
    let steps = formula.cnf_steps().map_err(advise("leave out --steps"))?;
    let width = steps.iter().map(|step| step.rule().len()).max().unwrap_or(0);
    let mut before = formula.to_string();
    writeln!(out, "{:width$}  {before}", "")?;
    for step in &steps {
        let after = step.formula().to_string();
        writeln!(out, "{:width$}  {}", step.rule(), if after == before { "(no change)" } else { &after })?;
        before = after;
    }
    Ok(())
}

fn write_dimacs(out: &mut output::Output, clauses: &Clauses) -> Result<()> {
    clauses.write_name_map(&mut *out)?;
    Ok(backjump_dimacs::write_cnf(out, clauses.cnf())?)
}

/// Adds what to do instead to a refusal.
fn advise(instead: &str) -> impl Fn(Error) -> anyhow::Error {
    move |error| match error {
        Error::TooLarge { .. } => anyhow!("{error}: {instead}"),
        _ => error.into(),
    }
}
