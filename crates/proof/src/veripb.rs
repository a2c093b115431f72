//! Encodes steps in version 3 of VeriPB's format.
//!
//! A clause with hints becomes a `rup` step, and a RAT clause a `red` step whose witness makes its first literal true.
//! The search deletes no input clause: with hints they cost the checker nothing, and symmetries need them all.
//!
//! The checker numbers constraints by itself, those of subproofs too. So a derived constraint is named by how far
//! back it lies, which also holds if the formula grows after the step is written.
//!
//! Invariant: `created` counts the numbers that the checker has given out after those of the input.

use crate::block::{Block, decimal};
use backjump_core::{ClauseId, Hint, Inference, Lit, Operation, Replacement, Var};
use std::collections::HashMap;
use std::io::{self, Write};

pub(crate) const HEADER: &str = "pseudo-Boolean proof version ";

/// The numbers that the subproof of a dominance step takes: the negated constraint, a premise and their sum.
const DOMINANCE_SUBPROOF: u64 = 3;

/// From this identifier on, identifiers and the checker's numbers rise together.
struct Stretch {
    id: u64,
    created: u64,
}

#[derive(Default)]
pub(crate) struct VeriPb {
    created: u64,
    stretches: Vec<Stretch>,
    /// Each literal of the order by its variable, with the exponent of its weight.
    order: HashMap<Var, (Lit, usize)>,
    orders: u64,
    /// The powers of two in decimal, as far as they have been needed.
    powers: Vec<Vec<u8>>,
    is_concluded: bool,
}

impl VeriPb {
    pub(crate) fn new(out: &mut Block) -> Self {
        // Marking a level lets one step delete all that is derived. An empty block has room for these lines.
        let _ = writeln!(out, "{HEADER}3.0\nsetlvl 1;");
        Self::default()
    }

    pub(crate) fn add(
        &mut self,
        out: &mut Block,
        id: ClauseId,
        clause: &[Lit],
        hints: &[Hint],
    ) -> io::Result<()> {
        if self.is_concluded {
            return Ok(());
        }
        let is_rat = hints.is_empty() || hints.iter().any(|hint| hint.to_lrat() < 0);
        if let (true, Some(&pivot)) = (is_rat, clause.first()) {
            out.word(b"red ")?;
            write_clause(out, clause)?;
            write_witness(out, &[Replacement::True(pivot)])?;
        } else {
            out.word(b"rup ")?;
            write_clause(out, clause)?;
            if !hints.is_empty() {
                out.word(b": ~ ")?;
                out.numbers(hints.iter().map(|hint| self.number(hint.id())), decimal)?;
            }
        }
        self.end_step(out, id)?;
        if clause.is_empty() { self.conclude(out, "UNSAT : -1") } else { Ok(()) }
    }

    pub(crate) fn delete(&mut self, out: &mut Block, id: ClauseId) -> io::Result<()> {
        let number = self.number(id);
        if self.is_concluded || number > 0 {
            return Ok(());
        }
        out.word(b"del id ")?;
        out.numbers([number], decimal)?;
        out.word(b";\n")
    }

    pub(crate) fn infer(
        &mut self,
        out: &mut Block,
        id: ClauseId,
        inference: Inference<'_>,
    ) -> io::Result<()> {
        match inference {
            _ if self.is_concluded => return Ok(()),
            Inference::Propagation(clause) => {
                out.word(b"rup ")?;
                write_clause(out, clause)?;
            }
            Inference::CuttingPlanes(operations) => {
                out.word(b"pol ")?;
                operations.iter().try_for_each(|&operation| self.write_operation(out, operation))?;
            }
            Inference::Redundance(terms, degree, witness) => {
                out.word(b"red ")?;
                for &(weight, lit) in terms {
                    write!(out, "{weight} ")?;
                    write_lit(out, lit)?;
                }
                write!(out, ">= {degree} ")?;
                write_witness(out, witness)?;
            }
            Inference::Dominance(symmetry) => self.write_dominance(out, symmetry)?,
            Inference::Order(lits) => return self.load_order(out, lits),
            Inference::Reset => {
                self.load_order(out, &[])?;
                return out.word(b"wiplvl 1;\n");
            }
            Inference::Truncate(first) => {
                // The number of the last input clause is not known, so a trivial constraint marks the end of the range.
                self.created += 1;
                return writeln!(out, "rup >= 0;\ndel range {} -1;", first.get());
            }
            _ => return Err(unknown_step()),
        }
        self.end_step(out, id)
    }

    /// Writes the closing lines, unless that has been done.
    pub(crate) fn conclude(&mut self, out: &mut Block, conclusion: &str) -> io::Result<()> {
        if !self.is_concluded {
            self.is_concluded = true;
            writeln!(out, "output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;")?;
        }
        Ok(())
    }

    /// What the checker calls a constraint: an input clause by its position, and the latest derived one -1.
    #[inline]
    fn number(&self, id: ClauseId) -> i64 {
        match self.stretches.partition_point(|stretch| stretch.id <= id.get()).checked_sub(1) {
            Some(last) => {
                let Stretch { id: first, created } = self.stretches[last];
                (created + (id.get() - first)).wrapping_sub(self.created) as i64
            }
            None => id.get() as i64,
        }
    }

    fn end_step(&mut self, out: &mut Block, id: ClauseId) -> io::Result<()> {
        if self.stretches.is_empty() || self.number(id) != 0 {
            self.stretches.push(Stretch { id: id.get(), created: self.created });
        }
        self.created += 1;
        out.word(b";\n")
    }

    fn write_operation(&mut self, out: &mut Block, operation: Operation) -> io::Result<()> {
        match operation {
            Operation::Push(id) => out.numbers([self.number(id)], decimal),
            Operation::Axiom(lit) => write_lit(out, lit),
            Operation::Add => out.word(b"+ "),
            Operation::Multiply(factor) => write!(out, "{factor} * "),
            Operation::Divide(divisor) => write!(out, "{divisor} d "),
            Operation::Shift(exponent) => {
                self.write_power(out, exponent as usize)?;
                out.word(b"* ")
            }
            _ => Err(unknown_step()),
        }
    }

    /// Defines and loads the order in which an assignment comes first if `lits` spell a greater binary number.
    fn load_order(&mut self, out: &mut Block, lits: &[Lit]) -> io::Result<()> {
        self.order =
            lits.iter().rev().zip(0..).map(|(&lit, exponent)| (lit.var(), (lit, exponent))).collect();
        if lits.is_empty() {
            return out.word(b"load_order;\n");
        }
        self.orders += 1;
        let names =
            |letter: char| (0..lits.len()).map(|place| format!(" {letter}{place}")).collect::<String>();
        writeln!(out, "def_order lex{}", self.orders)?;
        write!(out, "vars left{}; right{}; end;\ndef ", names('u'), names('v'))?;
        for (place, exponent) in (0..lits.len()).rev().enumerate() {
            self.write_power(out, exponent)?;
            write!(out, "u{place} -")?;
            self.write_power(out, exponent)?;
            write!(out, "v{place} ")?;
        }
        writeln!(out, ">= 0; end;\ntransitivity vars fresh_right{}; end;", names('w'))?;
        writeln!(out, "proof proofgoal #1 pol 1 2 + 3 +; qed : -1; qed; end;\nend;")?;
        write!(out, "load_order lex{} ", self.orders)?;
        lits.iter().try_for_each(|&lit| write_lit(out, lit))?;
        out.word(b";\n")
    }

    fn write_dominance(&mut self, out: &mut Block, symmetry: &[Replacement]) -> io::Result<()> {
        out.word(b"dom ")?;
        for &replacement in symmetry {
            let Replacement::Image(moved, image) = replacement else { return Err(unknown_step()) };
            let Some(&(lit, exponent)) = self.order.get(&moved.var()) else { continue };
            self.write_power(out, exponent)?;
            write_lit(out, lit)?;
            out.word(b"-")?;
            self.write_power(out, exponent)?;
            write_lit(out, if lit == moved { image } else { !image })?;
        }
        out.word(b">= 0 ")?;
        write_witness(out, symmetry)?;
        self.created += DOMINANCE_SUBPROOF;
        // The image is strictly better, since the opposite is the very constraint that is assumed to fail.
        write!(out, ": subproof proofgoal #2 pol -1 -2 +; qed : -1; qed")
    }

    fn write_power(&mut self, out: &mut Block, exponent: usize) -> io::Result<()> {
        while self.powers.len() <= exponent {
            self.powers.push(self.powers.last().map_or_else(|| b"1".to_vec(), |digits| doubled(digits)));
        }
        out.write_all(&self.powers[exponent])?;
        out.word(b" ")
    }
}

fn doubled(digits: &[u8]) -> Vec<u8> {
    let (mut doubled, mut carry) = (digits.to_vec(), 0);
    for digit in doubled.iter_mut().rev() {
        let sum = 2 * (*digit - b'0') + carry;
        (*digit, carry) = (b'0' + sum % 10, sum / 10);
    }
    if carry > 0 {
        doubled.insert(0, b'1');
    }
    doubled
}

#[inline]
fn write_lit(out: &mut Block, lit: Lit) -> io::Result<()> {
    out.word(if lit.is_positive() { b"x" } else { b"~x" })?;
    out.numbers([lit.var().index() as i64 + 1], decimal)
}

fn write_clause(out: &mut Block, clause: &[Lit]) -> io::Result<()> {
    for &lit in clause {
        out.word(b"1 ")?;
        write_lit(out, lit)?;
    }
    out.word(b">= 1 ")
}

fn write_witness(out: &mut Block, witness: &[Replacement]) -> io::Result<()> {
    out.word(b": ")?;
    for &replacement in witness {
        match replacement {
            Replacement::True(lit) => {
                write_lit(out, lit.var().positive())?;
                out.word(if lit.is_positive() { b"1 " } else { b"0 " })?;
            }
            Replacement::Image(lit, image) => {
                write_lit(out, lit.var().positive())?;
                write_lit(out, if lit.is_positive() { image } else { !image })?;
            }
            _ => return Err(unknown_step()),
        }
    }
    Ok(())
}

fn unknown_step() -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "VeriPB has no such step")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubling_gives_the_powers_of_two() {
        let mut digits = b"1".to_vec();
        for exponent in 0..128 {
            assert_eq!(digits, (1u128 << exponent).to_string().as_bytes());
            digits = doubled(&digits);
        }
    }
}
