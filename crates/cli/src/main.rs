//! The `backjump` command: arguments, signals and printing.

mod allocator;
mod certificate;
mod check;
mod cube;
mod destination;
mod dialect;
mod explain;
mod flags;
mod input;
mod logic;
mod memory;
mod models;
mod options;
mod output;
mod simplify;
mod solve;
mod solvers;
mod study;
mod suggestion;
mod unsat_core;
mod watchdog;

use anyhow::{Result, bail};
use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use destination::Files;
use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

const EXIT_CODES: &str =
    "Exit codes: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 bad input or I/O failure, 2 bad usage.";

fn long_epilogue() -> String {
    format!("{}\n\n{EXIT_CODES}", dialect::HELP)
}

/// A fast SAT solver whose every answer can be checked
#[derive(Parser)]
#[command(name = "backjump", version, after_help = EXIT_CODES, after_long_help = long_epilogue())]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
struct CommandLine {
    #[command(flatten)]
    solve: solve::Arguments,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a formula or an incremental trace (the default)
    #[command(after_help = EXIT_CODES, after_long_help = long_epilogue())]
    Solve(solve::Arguments),
    /// Verify a model, or a DRAT or LRAT proof
    Check(check::Arguments),
    /// List or count the models of a formula
    Models(models::Arguments),
    /// Write an unsatisfiable subset of the clauses
    Core(unsat_core::Arguments),
    /// Write a smaller formula that is satisfiable exactly if this one is
    Simplify(simplify::Arguments),
    /// Turn a model of a simplified formula into one of the original
    Reconstruct(simplify::Reconstruct),
    /// Split a formula into cubes, as an incremental trace
    Cube(cube::Arguments),
    #[command(flatten)]
    Logic(logic::Command),
    #[command(flatten)]
    Explain(explain::Command),
    #[command(flatten)]
    Study(study::Command),
    /// List the options that --set takes
    Options(options::Arguments),
    /// Write a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    allocator::prepare();
    if env::var_os("RUST_LOG").is_some() {
        env_logger::init();
    }
    let result = run();
    watchdog::stand_down();
    result.unwrap_or_else(|error| {
        output::complain(format_args!("{error:#}"));
        ExitCode::from(if error.is::<flags::Usage>() { 2 } else { 1 })
    })
}

/// Building the parser of every subcommand takes longer than solving a small formula, so a plain solving
/// command line is tried first. Help and mistakes go to the full parser.
fn parse() -> Result<(Command, ArgMatches)> {
    let mut words: Vec<OsString> = env::args_os().collect();
    let first = words.get(1).and_then(|first| first.to_str()).unwrap_or_default();
    let is_plain = first != "help" && !Command::has_subcommand(first);
    if is_plain || first == "solve" {
        words = dialect::translate(words);
    }
    if is_plain {
        let plain = solve::Arguments::augment_args(clap::Command::new("backjump").args_override_self(true));
        if let Ok(matches) = plain.try_get_matches_from(&words) {
            let arguments = solve::Arguments::from_arg_matches(&matches)?;
            if let Some(advice) = suggestion::subcommand(arguments.file(), CommandLine::command) {
                bail!("cannot open {}: there is no such file; {advice}", arguments.file().display());
            }
            return Ok((Command::Solve(arguments), matches));
        }
        if let Some(first) = words.get(1).map(Path::new)
            && let Some(advice) = suggestion::subcommand(first, CommandLine::command)
        {
            bail!(flags::Usage(format!(
                "`{}` is neither a file nor a subcommand; {advice}",
                first.display()
            )));
        }
    }
    let matches = CommandLine::command().get_matches_from(words);
    let line = CommandLine::from_arg_matches(&matches)?;
    Ok((line.command.unwrap_or(Command::Solve(line.solve)), matches))
}

fn run() -> Result<ExitCode> {
    if env::args_os().len() <= 1 && io::stdin().is_terminal() {
        output::print(CommandLine::command().render_help())?;
        return Ok(ExitCode::SUCCESS);
    }
    // A file past the size limit is then a failed write, not a sudden death.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default())?;
    let (command, matches) = parse()?;
    execute(command, &matches)
}

fn execute(command: Command, matches: &ArgMatches) -> Result<ExitCode> {
    let files = Files::read_by(matches);
    // For `logic`, exit code 1 means no.
    let files = match (files, &command) {
        (Err(error), Command::Logic(_)) => bail!(flags::Usage(error.to_string())),
        (files, _) => files?,
    };
    match command {
        Command::Solve(arguments) => solve::run(arguments, files),
        Command::Check(arguments) => check::run(arguments),
        Command::Models(arguments) => models::run(arguments),
        Command::Core(arguments) => unsat_core::run(arguments),
        Command::Simplify(arguments) => simplify::run(arguments, files),
        Command::Reconstruct(arguments) => simplify::reconstruct(arguments),
        Command::Cube(arguments) => cube::run(arguments, files),
        Command::Logic(command) => logic::run(command),
        Command::Explain(command) => explain::run(command, files),
        Command::Study(command) => study::run(command, files),
        Command::Options(arguments) => options::run(arguments),
        Command::Completions { shell } => {
            // The generator panics if its writer fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "backjump", &mut script);
            output::print(String::from_utf8_lossy(&script))?;
            Ok(ExitCode::SUCCESS)
        }
    }
}

#[cfg(test)]
mod tests;
