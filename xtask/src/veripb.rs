//! Checks a pseudo-Boolean proof with the outside checker `veripb`, where that is on the path.

use crate::instances::dimacs_text;
use crate::{Fault, Tally};
use backjump_core::Cnf;
use std::process::Command;
use std::{fs, io};

/// The checker makes a name for every variable up to the highest.
const MOST_VARS: usize = 1 << 16;

/// Checks every step, and that the proof `refutes` the formula if it should. False if that could not be done.
pub(crate) fn check(cnf: &Cnf, proof: &[u8], refutes: bool, tally: &mut Tally) -> Result<bool, Fault> {
    if cnf.num_vars() > MOST_VARS {
        tally.event("VeriPB proofs with too many variables to check");
        return Ok(false);
    }
    let output = match run(cnf, proof) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            tally.event("VeriPB proofs not checked, for lack of veripb");
            return Ok(false);
        }
        output => output.map_err(|error| Fault::new("checker failed", error))?,
    };
    let verdict = if refutes { "s VERIFIED UNSATISFIABLE" } else { "s VERIFIED" };
    if output.status.success() && String::from_utf8_lossy(&output.stdout).contains(verdict) {
        return Ok(true);
    }
    let said = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    Err(Fault::new("wrong proof", said.lines().take(6).collect::<Vec<_>>().join(" ")))
}

fn run(cnf: &Cnf, proof: &[u8]) -> io::Result<std::process::Output> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("formula"), dimacs_text(cnf))?;
    fs::write(folder.path().join("proof"), proof)?;
    // Its messages have the paths, and a fault must read the same each time.
    Command::new("veripb")
        .current_dir(&folder)
        .args(["--cnf", "formula", "proof"])
        .env("RUST_BACKTRACE", "0")
        .output()
}
