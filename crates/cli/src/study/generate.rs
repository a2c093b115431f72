//! `backjump generate`.
//!
//! Invariant: each file starts with a comment that holds the command which writes it again.

use super::series::{Sizes, number};
use crate::destination::{Files, Force, Kind, OutputPath};
use anyhow::{Result, ensure};
use backjump_compare::Transition;
use backjump_core::Cnf;
use backjump_generate::{self as families, Answer};
use clap::ValueHint;
use std::collections::HashSet;
use std::io::Write;
use std::num::NonZeroU32;
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(
    subcommand_value_name = "FAMILY",
    subcommand_help_heading = "Families",
    after_help = "With --into, a family's first number may be a list such as 10,20,50 or 2..20:2.",
    mut_arg("force", |force| force.global(true))
)]
pub struct Arguments {
    #[command(subcommand)]
    family: Family,
    /// Chooses among the family's random instances
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Rename the variables, flip their signs and reorder the clauses, by the seed
    #[arg(long, global = true)]
    shuffle: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, global = true, value_name = "FILE", conflicts_with = "into")]
    #[arg(value_hint = ValueHint::FilePath, help_heading = "Output")]
    output: Option<OutputPath>,
    /// Write one file per size and seed into this folder
    #[arg(long, global = true, value_name = "FOLDER", value_hint = ValueHint::DirPath, help_heading = "Output")]
    into: Option<OutputPath>,
    #[command(flatten)]
    force: Force,
    /// Instances per size, with consecutive seeds
    #[arg(long, global = true, value_name = "N", default_value = "1")]
    count: NonZeroU32,
}

#[derive(clap::Args)]
struct Clauses {
    /// Variables
    vars: Sizes,
    /// Clauses
    #[arg(conflicts_with = "ratio")]
    clauses: Option<usize>,
    /// Clauses per variable [default: the threshold for k, or 3 for Horn]
    #[arg(long, value_parser = number)]
    ratio: Option<f64>,
    /// Literals per clause
    #[arg(short, long = "k", default_value_t = 3)]
    k: usize,
}

#[derive(clap::Subcommand)]
enum Family {
    /// Uniform random k-SAT
    #[command(alias = "ksat")]
    Random(Clauses),
    /// Random k-SAT with a hidden model
    Planted(Clauses),
    /// Random Horn clauses of at most k literals
    Horn(Clauses),
    /// The chain that is exponential without learning; unsatisfiable
    Chain {
        /// Links
        links: Sizes,
    },
    /// No two pigeons share a hole
    Pigeonhole {
        /// Holes
        holes: Sizes,
        /// Pigeons [default: one more than holes, which is unsatisfiable]
        #[arg(long)]
        pigeons: Option<usize>,
    },
    /// Tseitin's parity formula on a random regular graph; unsatisfiable
    Parity {
        /// Vertices
        vertices: Sizes,
        /// Edges at each vertex
        #[arg(long, default_value_t = 4)]
        degree: usize,
        /// Make it satisfiable
        #[arg(long)]
        sat: bool,
    },
    /// Colouring of a random graph
    #[command(alias = "coloring")]
    Colouring {
        /// Vertices
        vertices: Sizes,
        /// Edges [default: twice the vertices]
        edges: Option<usize>,
        /// Colours
        #[arg(long, alias = "colors", default_value_t = 3)]
        colours: usize,
    },
    /// Queens that do not attack each other
    Queens {
        /// The side of the board
        side: Sizes,
    },
    /// A Sudoku with a solution
    Sudoku {
        /// The side of a box
        #[arg(default_value = "3")]
        order: Sizes,
        /// Cells given [default: a third]
        #[arg(long)]
        clues: Option<usize>,
    },
    /// Dominoes on a board without two opposite corners; unsatisfiable
    Chessboard {
        /// The side of the board
        side: Sizes,
    },
    /// A miter of two different adders; unsatisfiable
    Adder {
        /// Bits per operand
        bits: Sizes,
    },
    /// A miter of a × b and b × a; unsatisfiable
    Multiplier {
        /// Bits per operand
        bits: Sizes,
    },
}

/// The words of the command that gives one formula, and how to make it.
struct Member {
    family: &'static str,
    options: String,
    is_random: bool,
    build: Build,
}

type Build = Box<dyn FnOnce() -> Result<Cnf, families::Error>>;

impl Family {
    fn sizes(&self) -> &[usize] {
        let (Self::Random(Clauses { vars: sizes, .. })
        | Self::Planted(Clauses { vars: sizes, .. })
        | Self::Horn(Clauses { vars: sizes, .. })
        | Self::Chain { links: sizes }
        | Self::Pigeonhole { holes: sizes, .. }
        | Self::Parity { vertices: sizes, .. }
        | Self::Colouring { vertices: sizes, .. }
        | Self::Queens { side: sizes }
        | Self::Sudoku { order: sizes, .. }
        | Self::Chessboard { side: sizes }
        | Self::Adder { bits: sizes }
        | Self::Multiplier { bits: sizes }) = self;
        &sizes.0
    }

    fn member(&self, size: usize, seed: u64) -> Member {
        let fixed = |family, build: fn(usize) -> Result<Cnf, families::Error>| Member {
            family,
            options: String::new(),
            is_random: false,
            build: Box::new(move || build(size)),
        };
        let random = |family, options, build: Build| Member { family, options, is_random: true, build };
        match *self {
            Self::Random(Clauses { clauses, ratio, k, .. })
            | Self::Planted(Clauses { clauses, ratio, k, .. })
            | Self::Horn(Clauses { clauses, ratio, k, .. }) => {
                let usual = if matches!(self, Self::Horn(_)) { 3.0 } else { Transition::threshold(k.max(2)) };
                let clauses = clauses.unwrap_or((ratio.unwrap_or(usual) * size as f64).round() as usize);
                let (family, build): (_, Build) = match self {
                    Self::Random(_) => {
                        ("random", Box::new(move || families::random_ksat(size, clauses, k, seed)))
                    }
                    Self::Planted(_) => {
                        ("planted", Box::new(move || Ok(families::planted(size, clauses, k, seed)?.0)))
                    }
                    _ => ("horn", Box::new(move || families::horn(size, clauses, k, seed))),
                };
                random(family, format!(" {clauses} -k {k}"), build)
            }
            Self::Pigeonhole { pigeons, .. } => {
                let pigeons = pigeons.unwrap_or(size.saturating_add(1));
                let build = Box::new(move || families::pigeonhole(pigeons, size));
                Member {
                    family: "pigeonhole",
                    options: format!(" --pigeons {pigeons}"),
                    is_random: false,
                    build,
                }
            }
            Self::Parity { degree, sat, .. } => {
                let (answer, flag) = if sat { (Answer::Sat, " --sat") } else { (Answer::Unsat, "") };
                let build = Box::new(move || families::tseitin_parity(size, degree, answer, seed));
                random("parity", format!(" --degree {degree}{flag}"), build)
            }
            Self::Colouring { edges, colours, .. } => {
                let complete = size.saturating_mul(size.saturating_sub(1)) / 2;
                let edges = edges.unwrap_or(size.saturating_mul(2).min(complete));
                let build = Box::new(move || families::colouring(size, edges, colours, seed));
                random("colouring", format!(" {edges} --colours {colours}"), build)
            }
            Self::Sudoku { clues, .. } => {
                let clues = clues.unwrap_or(size.saturating_pow(4) / 3);
                let build = Box::new(move || families::sudoku(size, clues, seed));
                random("sudoku", format!(" --clues {clues}"), build)
            }
            Self::Chain { .. } => fixed("chain", families::chain),
            Self::Queens { .. } => fixed("queens", families::queens),
            Self::Chessboard { .. } => fixed("chessboard", families::mutilated_chessboard),
            Self::Adder { .. } => fixed("adder", families::adder_miter),
            Self::Multiplier { .. } => fixed("multiplier", families::multiplier_miter),
        }
    }
}

pub fn run(arguments: &Arguments, mut files: Files) -> Result<ExitCode> {
    let (sizes, count) = (arguments.family.sizes(), arguments.count.get());
    ensure!(
        arguments.into.is_some() || sizes.len() == 1 && count == 1,
        "several instances need --into FOLDER"
    );
    let mut plan = Vec::new();
    let mut seen = HashSet::new();
    for &size in sizes.iter().filter(|&size| seen.insert(size)) {
        for seed in (0..count).map(|offset| arguments.seed.wrapping_add(offset.into())) {
            let Member { family, mut options, mut is_random, build } = arguments.family.member(size, seed);
            if arguments.shuffle {
                is_random = true;
                options += " --shuffle";
            }
            ensure!(is_random || count == 1, "{family} has one instance per size; --shuffle makes more");
            if is_random {
                options += &format!(" --seed {seed}");
            }
            let command = format!("{family} {size}{options}");
            let path = match &arguments.into {
                Some(folder) => folder.file_in_folder(&file_name(&command))?,
                None => arguments.output.clone().unwrap_or_else(OutputPath::standard_output),
            };
            plan.push((files.claim(&path, Kind::Formula, arguments.force)?, command, build, size, seed));
        }
    }
    for (destination, command, build, size, seed) in plan {
        let mut cnf = build()?;
        if arguments.shuffle {
            cnf = families::shuffle(&cnf, seed);
        }
        destination.save(|out| {
            writeln!(out, "c backjump generate {command}")?;
            if matches!(arguments.family, Family::Chain { .. }) && !arguments.shuffle {
                backjump_dimacs::write_names(&mut *out, families::chain_names(size))?;
            }
            backjump_dimacs::write_cnf(out, &cnf)
        })?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Different commands get different names.
fn file_name(command: &str) -> String {
    let (numbers, options) = command.split_once(" -").unwrap_or((command, ""));
    let options =
        options.split('-').filter(|option| !option.is_empty()).map(|option| option.replace(' ', ""));
    let words: Vec<String> = numbers.split(' ').map(String::from).chain(options).collect();
    words.join("-") + ".cnf"
}
