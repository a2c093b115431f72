//! The clauses and names that `explain` works on, from DIMACS or from a formula.
//!
//! Invariant: a formula that is a CNF keeps its clauses as written, so that `c3` is the user's third clause.

use crate::input;
use anyhow::{Context, Result, anyhow};
use backjump_core::{Cnf, Lit, Var};
use backjump_dimacs::Reader;
use backjump_explain::Names;
use backjump_logic::{Clauses, Connective, Formula, Kind, Statement};
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::io::Read;
use std::path::Path;

pub struct Source {
    pub title: String,
    pub cnf: Cnf,
    pub names: Names,
}

impl Source {
    pub fn dimacs(path: &Path) -> Result<Self> {
        // Read whole, because standard input cannot be read a second time for the names.
        let is_formula =
            |text: &[u8]| Formula::from_bytes(text).is_ok_and(|formula| !formula.operands().is_empty());
        let title = input::name(path);
        let bytes = read(path).map_err(|error| {
            let is_typed_in = is_formula(path.as_os_str().as_encoded_bytes());
            if is_typed_in {
                anyhow!("{error:#}\nto explain a formula, write --formula before it")
            } else {
                error
            }
        })?;
        let mut reader = Reader::new(&bytes[..]).with_name(&title);
        let cnf = reader.read_cnf().map_err(|error| {
            if is_formula(&bytes) {
                anyhow!("{title} is a formula with names, not DIMACS: write --formula @{}", path.display())
            } else {
                error.into()
            }
        })?;
        input::report_warnings(&mut reader);
        let mut text = Vec::new();
        backjump_dimacs::decode(&bytes[..])?.read_to_end(&mut text)?;
        let names = Names::from_dimacs(&String::from_utf8_lossy(&text)).unwrap_or_else(|error| {
            crate::output::warn(format_args!("{title}: {error}; variables are shown by number"));
            Names::new()
        });
        Ok(Self { title, cnf, names })
    }

    pub fn formula_file(path: &Path) -> Result<Self> {
        Ok(Self::encode(input::name(path), &crate::logic::formula_file(path)?))
    }

    pub fn formula(text: &str) -> Result<Self> {
        let statements = Statement::read_all(text.as_bytes()).context("--formula")?;
        crate::logic::warn_of_atoms([text]);
        Ok(Self::encode(text.trim().lines().collect::<Vec<_>>().join("; "), &statements))
    }

    fn encode(title: String, statements: &[Statement]) -> Self {
        let formula = &Formula::all(statements.iter().map(Statement::formula));
        let clauses = formula.encode();
        let cnf = as_written(formula, &clauses).unwrap_or_else(|| clauses.cnf().clone());
        let mut names = Names::new();
        for var in (0..cnf.num_vars()).map(Var::from_index) {
            names.insert(var, &clauses.name(var).unwrap_or_default());
            if let Some(definition) = clauses.definition(var) {
                names.define(var, &definition.to_string());
            }
        }
        label(statements, &clauses, &cnf, &mut names);
        Self { title, cnf, names }
    }
}

/// A list of literals in any notation, in the plain one.
pub fn respell(list: &str) -> Option<String> {
    let clause = Formula::parse(&format!("{{{list}}}")).ok()?;
    let literals: Vec<String> = chain(&clause, Connective::Or).iter().map(ToString::to_string).collect();
    Some(literals.join(","))
}

/// Gives each label to the clauses of its line: `F` to the only one, or `F.1`, `F.2`, ... to several. Clauses with
/// a fresh name may be shared between lines, and get none.
fn label(statements: &[Statement], whole: &Clauses, cnf: &Cnf, names: &mut Names) {
    let as_set = |clause: &[Lit]| clause.iter().copied().collect::<BTreeSet<Lit>>();
    let mut unclaimed: HashMap<_, VecDeque<usize>> = HashMap::new();
    for (position, clause) in cnf.clauses().enumerate() {
        unclaimed.entry(as_set(clause)).or_default().push_back(position);
    }
    for statement in statements {
        let own =
            as_written(statement.formula(), whole).unwrap_or_else(|| over_atoms(statement.formula(), whole));
        let positions: Vec<usize> =
            own.clauses().filter_map(|clause| unclaimed.get_mut(&as_set(clause))?.pop_front()).collect();
        let Some(label) = statement.label() else { continue };
        for (&position, number) in positions.iter().zip(1..) {
            let label = if positions.len() == 1 { label.into() } else { format!("{label}.{number}") };
            if !names.insert_label(position, &label) {
                crate::output::warn(format_args!(
                    "the label `{label}` is used twice; it names its first clause"
                ));
            }
        }
    }
}

/// Those clauses of a formula's encoding that have no fresh name, numbered as in `whole`.
fn over_atoms(formula: &Formula, whole: &Clauses) -> Cnf {
    let (own, mut cnf) = (formula.encode(), Cnf::new());
    let renumber = |lit: &Lit| {
        let name = own.name(lit.var()).filter(|_| own.definition(lit.var()).is_none())?;
        Some(whole.var(&name)?.lit(lit.is_positive()))
    };
    for clause in
        own.cnf().clauses().filter_map(|clause| clause.iter().map(renumber).collect::<Option<Vec<_>>>())
    {
        cnf.push(&clause);
    }
    cnf
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input::open(path)?
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {}", input::name(path)))?;
    Ok(bytes)
}

/// The clauses of a formula that is a CNF, repeats included, numbered as in `clauses`.
fn as_written(formula: &Formula, clauses: &Clauses) -> Option<Cnf> {
    let literal = |formula: &Formula| {
        let negated = matches!(formula.kind(), Kind::Not(_));
        let Kind::Atom(name) = if negated { &formula.operands()[0] } else { formula }.kind() else {
            return None;
        };
        Some(clauses.var(name)?.lit(!negated))
    };
    let mut cnf = Cnf::new();
    for clause in chain(formula, Connective::And) {
        let mut parts = chain(clause, Connective::Or);
        parts.retain(|part| !matches!(part.kind(), Kind::Constant(false)));
        cnf.push(&parts.into_iter().map(literal).collect::<Option<Vec<Lit>>>()?);
    }
    Some(cnf)
}

/// The operands of a chain of one connective, from left to right.
fn chain(formula: &Formula, connective: Connective) -> Vec<&Formula> {
    let (mut parts, mut open) = (Vec::new(), vec![formula]);
    while let Some(part) = open.pop() {
        match part.kind() {
            Kind::Binary(found, ..) if *found == connective => open.extend(part.operands().iter().rev()),
            _ => parts.push(part),
        }
    }
    parts
}
