//! Formulas from arguments, files and standard input.

use crate::{input, output};
use anyhow::{Context, Result, anyhow, bail};
use backjump_logic::{Formula, Kind, Statement, Warning};
use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::{Path, PathBuf};

/// After this many, warnings are only counted.
const WARNINGS_SHOWN: usize = 10;

pub fn conjunction(arguments: &[OsString]) -> Result<Formula> {
    Ok(Formula::all(formulas(arguments)?))
}

/// The formulas of one question, with warnings about their atoms to standard error.
pub fn formulas(arguments: &[OsString]) -> Result<Vec<Formula>> {
    let read = arguments.iter().map(|argument| with_text(argument));
    let (formulas, texts): (Vec<Formula>, Vec<Vec<u8>>) = read.collect::<Result<_>>()?;
    warn_of_atoms(texts);
    Ok(formulas)
}

/// The same line by line, each argument with what to call it.
pub fn statements(arguments: &[OsString]) -> Result<Vec<(String, Vec<Statement>)>> {
    let texts: Vec<Vec<u8>> =
        arguments.iter().map(|argument| Ok(with_text(argument)?.1)).collect::<Result<_>>()?;
    warn_of_atoms(&texts);
    let name = |argument, number| {
        file(argument).map_or_else(|| format!("<argument {number}>"), |path| input::name(&path))
    };
    let numbered = arguments.iter().zip(&texts).zip(1..);
    numbered
        .map(|((argument, text), number)| Ok((name(argument, number), Statement::read_all(text)?)))
        .collect()
}

/// The formula of `eval`. An atom such as `x=0` is meant if the assignment names it and there is no atom `x`.
pub fn to_evaluate(argument: &OsStr, assignment: &[OsString]) -> Result<Formula> {
    let (formula, text) = with_text(argument)?;
    let atoms = formula.atoms();
    let is_meant = |atom: &str| {
        let is_named = assignment.iter().any(|part| part.to_string_lossy().trim_start_matches('!') == atom);
        is_named && atom.split_once('=').is_some_and(|(name, _)| atoms.iter().all(|other| other != name))
    };
    let mut warnings = backjump_logic::warnings([text]);
    warnings.retain(|warning| !is_meant(warning.atom()));
    show(&warnings);
    Ok(formula)
}

/// The lines of a formula in a file, with warnings about its atoms to standard error.
pub fn formula_file(path: &Path) -> Result<Vec<Statement>> {
    let (_, text) = from_file(path)?;
    warn_of_atoms([&text]);
    Ok(Statement::read_all(&text)?)
}

/// Warns of the atoms that were probably meant as something else, in formulas that are used together.
pub fn warn_of_atoms(texts: impl IntoIterator<Item: AsRef<[u8]>>) {
    show(&backjump_logic::warnings(texts));
}

fn show(warnings: &[Warning]) {
    warnings.iter().take(WARNINGS_SHOWN).for_each(output::warn);
    if warnings.len() > WARNINGS_SHOWN {
        output::warn(format_args!("and {} more like these", warnings.len() - WARNINGS_SHOWN));
    }
}

/// A part of an assignment, where `p=true` means what it says.
pub fn setting(argument: &OsStr) -> Result<Formula> {
    Ok(with_text(argument)?.0)
}

/// The formula that an argument spells, or that is in the file it names, and its text.
fn with_text(argument: &OsStr) -> Result<(Formula, Vec<u8>)> {
    if let Some(path) = file(argument) {
        return from_file(&path);
    }
    // Forgetting the `@` would otherwise go unnoticed, since `engine.txt` is a fine name for an atom.
    let forgot_at =
        || Path::new(argument).is_file().then(|| format!("to read the file, write @{}", argument.display()));
    match Formula::from_bytes(argument.as_encoded_bytes()) {
        Ok(formula) => {
            if let Some(advice) = matches!(formula.kind(), Kind::Atom(_)).then(forgot_at).flatten() {
                output::warn(format_args!("`{formula}` is taken as an atom; {advice}"));
            }
            Ok((formula, argument.as_encoded_bytes().to_vec()))
        }
        Err(error) => {
            Err(forgot_at().map_or_else(|| anyhow!("{error}"), |advice| anyhow!("{error}\n{advice}")))
        }
    }
}

/// The path in `@FILE` or `-`.
pub fn file(argument: &OsStr) -> Option<PathBuf> {
    #[cfg(unix)]
    let path = <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes;
    #[cfg(not(unix))]
    let path = |bytes| String::from_utf8_lossy(bytes).into_owned();
    match argument.as_encoded_bytes() {
        b"-" => Some("-".into()),
        [b'@', rest @ ..] => Some(path(rest).into()),
        _ => None,
    }
}

fn from_file(path: &Path) -> Result<(Formula, Vec<u8>)> {
    let (name, mut bytes) = (input::name(path), Vec::new());
    backjump_dimacs::decompress(input::open(path)?)
        .and_then(|mut text| text.read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {name}"))?;
    let parsed = Formula::from_bytes(&bytes);
    if parsed.is_err() && bytes.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"p cnf ")) {
        bail!(
            "{name} is DIMACS, not a formula with names: give it to `backjump solve`, `models` or `explain` as FILE"
        );
    }
    Ok((parsed.context(name)?, bytes))
}
