//! `backjump logic core`: the lines that contradict each other.
//!
//! Each line holds only if a switch of its own is assumed, so the failed assumptions name the lines.
//!
//! Invariant: without any one of the lines that are printed, the rest of them have a model.

use super::questions::answer;
use super::read;
use crate::output::OneLine;
use anyhow::Result;
use backjump::{Lit, Outcome, Solver};
use backjump_logic::{Formula, Statement};
use std::collections::HashSet;
use std::ffi::OsString;
use std::io::Write;

/// Statements that share a line, and are kept or dropped together.
struct Passage<'a> {
    source: &'a str,
    formulas: Vec<&'a Formula>,
    lines: Vec<(usize, &'a str)>,
}

fn passages<'a>(source: &'a str, statements: &'a [Statement]) -> Vec<Passage<'a>> {
    let mut passages: Vec<Passage<'_>> = Vec::new();
    for statement in statements {
        let mut lines = statement.lines().peekable();
        let number = |line: Option<&(usize, &str)>| line.map(|&(number, _)| number);
        match passages.last_mut().filter(|last| number(last.lines.last()) == number(lines.peek())) {
            Some(last) => {
                last.formulas.push(statement.formula());
                last.lines.extend(lines.skip(1));
            }
            None => {
                passages.push(Passage { source, formulas: vec![statement.formula()], lines: lines.collect() })
            }
        }
    }
    passages
}

pub fn run(arguments: &[OsString]) -> Result<u8> {
    let sources = read::statements(arguments)?;
    let passages: Vec<_> = sources.iter().flat_map(|(name, statements)| passages(name, statements)).collect();
    let core = find(&passages)?;
    crate::watchdog::stand_down();
    let (mut out, code) = answer(core.is_some())?;
    for passage in core.into_iter().flatten() {
        for (number, line) in &passage.lines {
            let parts: Vec<String> = line.split('\t').map(|part| OneLine(part).to_string()).collect();
            writeln!(out, "{}:{number}: {}", OneLine(passage.source), parts.join("\t"))?;
        }
    }
    out.flush()?;
    Ok(code)
}

/// A minimal set of passages without a model, if there is one.
fn find<'a, 'b>(passages: &'b [Passage<'a>]) -> Result<Option<Vec<&'b Passage<'a>>>> {
    let contents: Vec<_> =
        passages.iter().map(|passage| Formula::all(passage.formulas.iter().copied())).collect();
    let taken: HashSet<String> = Formula::all(&contents).atoms().into_iter().collect();
    let fresh = (0_u64..).map(|number| format!("switch{number}")).filter(|name| !taken.contains(name));
    let names: Vec<String> = fresh.take(passages.len()).collect();
    let clauses =
        Formula::all(names.iter().zip(&contents).map(|(name, content)| Formula::atom(name).implies(content)))
            .encode();
    let switch = |name: &String| clauses.var(name).expect("every atom has a variable").positive();
    let switches: Vec<Lit> = names.iter().map(switch).collect();

    let mut solver = Solver::new();
    solver.add_cnf(clauses.cnf());
    let failed: HashSet<Lit> = match solver.solve_with(&switches, &mut ()) {
        Outcome::Sat(_) => return Ok(None),
        Outcome::Unsat => solver.minimize_failed()?.into_iter().collect(),
        Outcome::Unknown(stop) => return Err(stop.into()),
    };
    Ok(Some(
        passages
            .iter()
            .zip(switches)
            .filter(|(_, switch)| failed.contains(switch))
            .map(|(passage, _)| passage)
            .collect(),
    ))
}
