//! The recipes of the formulas in `instances/`.

use backjump_core::Cnf;
use backjump_generate::Answer::{self, Sat, Unsat};
use backjump_generate::*;
use std::path::{Path, PathBuf};

/// A sample formula.
pub struct Instance {
    name: &'static str,
    about: &'static str,
    /// Whether it has a model.
    pub answer: Answer,
    /// The formula.
    pub cnf: Cnf,
}

impl Instance {
    /// Its name in [`folder`].
    pub fn file_name(&self) -> String {
        format!("{}-{}.cnf", self.name, if self.answer == Sat { "sat" } else { "unsat" })
    }

    /// The contents of its file.
    pub fn text(&self) -> String {
        let mut names = Vec::new();
        if let Some(links) = self.name.strip_prefix("chain-").and_then(|links| links.parse().ok()) {
            backjump_dimacs::write_names(&mut names, chain_names(links)).expect("memory can be written");
        }
        let (names, clauses) = (String::from_utf8_lossy(&names), dimacs_text(&self.cnf));
        format!("c {}\nc Written by `cargo xtask instances`.\n{names}{clauses}", self.about)
    }
}

pub(crate) fn dimacs_text(cnf: &Cnf) -> String {
    let mut bytes = Vec::new();
    backjump_dimacs::write_cnf(&mut bytes, cnf).expect("memory can be written");
    String::from_utf8(bytes).expect("DIMACS is ASCII")
}

/// The repository's `instances/`.
pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("instances")
}

/// Every sample.
pub fn all() -> Vec<Instance> {
    let planted = |vars, clauses, k, seed| planted(vars, clauses, k, seed).map(|(cnf, _)| cnf);
    let recipes = [
        ("adder-miter-8", Unsat, "A ripple-carry and a Kogge-Stone adder of 8 bits differ.", adder_miter(8)),
        ("chain-4", Unsat, "The learning chain of 4 links, short enough to follow by hand.", chain(4)),
        ("chain-20", Unsat, "The learning chain of 20 links: exponential without learning.", chain(20)),
        ("chessboard-8", Sat, "Dominoes tile a chessboard.", chessboard(8)),
        (
            "chessboard-mutilated-8",
            Unsat,
            "Dominoes tile a chessboard without two corners.",
            mutilated_chessboard(8),
        ),
        (
            "circuit-faulty-120",
            Sat,
            "A random circuit differs from a faulty copy.",
            circuit_miter(14, 120, Sat, 1),
        ),
        (
            "circuit-miter-120",
            Unsat,
            "A random circuit differs from a rewritten copy.",
            circuit_miter(14, 120, Unsat, 1),
        ),
        (
            "colouring-60",
            Sat,
            "Three colours for a graph of 60 vertices and 120 edges.",
            colouring(60, 120, 3, 1),
        ),
        (
            "colouring-80",
            Unsat,
            "Three colours for a graph of 80 vertices and 200 edges.",
            colouring(80, 200, 3, 1),
        ),
        ("horn-300", Sat, "A random Horn formula, which propagation decides.", horn(300, 400, 4, 1)),
        ("matching-14", Unsat, "14 vertices of degree 4 are matched into 13.", matching(14, 13, 4, 1)),
        ("multiplier-miter-5", Unsat, "a * b differs from b * a on 5 bits.", multiplier_miter(5)),
        (
            "parity-30",
            Unsat,
            "Tseitin's parity formula on a cubic graph of 30 vertices.",
            tseitin_parity(30, 3, Unsat, 1),
        ),
        ("pigeonhole-3", Unsat, "4 pigeons in 3 holes, few enough to follow by hand.", pigeonhole(4, 3)),
        ("pigeonhole-7", Unsat, "8 pigeons in 7 holes: exponential for resolution.", pigeonhole(8, 7)),
        ("planted-150", Sat, "Random 3-SAT around a hidden model.", planted(150, 640, 3, 1)),
        (
            "queens-8",
            Sat,
            "Eight queens. Variable 8 * row + column + 1 is a queen, counting from 0.",
            queens(8),
        ),
        ("random-20", Sat, "Random 3-SAT at the threshold.", random_ksat(20, 85, 3, 1)),
        ("random-100", Sat, "Random 3-SAT at the threshold.", random_ksat(100, 427, 3, 1)),
        ("random-125", Unsat, "Random 3-SAT at the threshold.", random_ksat(125, 534, 3, 1)),
        ("sudoku-9", Sat, "A Sudoku. Variable 81 * row + 9 * column + digit fills a cell.", sudoku(3, 28, 1)),
        (
            "xor-60",
            Sat,
            "55 random XORs of 3 among 60 variables, and a sum of them.",
            xor_system(60, 55, 3, Sat, 1),
        ),
    ];
    let instance = |(name, answer, about, cnf): (_, _, _, Result<Cnf, Error>)| Instance {
        name,
        about,
        answer,
        cnf: cnf.expect("the parameters are in range"),
    };
    recipes.map(instance).into()
}
