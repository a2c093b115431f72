//! Bit-parallel evaluation: one pass over the formula gives 512 rows of its truth table.
//!
//! Invariant: each atom is one bit of the row number, and the leading atoms are the highest bits. Rows that agree
//! on the leading atoms are therefore adjacent, and a projection skips them in one step.

use crate::dag::{Dag, Symbol};
use crate::error::Budget;
use crate::{Bound, Error};
use bitvec::vec::BitVec;
use std::array;

const MAX_ATOMS: usize = 30;

/// Thousands of rows times symbols: a few seconds of work.
const MAX_WORK: usize = 100_000_000;

const WORDS: usize = 8;
const BLOCK_ROWS: usize = 64 * WORDS;

/// A bit for each of consecutive rows.
type Block = [u64; WORDS];

pub(crate) struct Rows {
    /// For each atom, its bit of the row number.
    bits: Vec<usize>,
    /// How many atoms do not lead.
    trailing: usize,
    next_row: usize,
    /// The block of rows that `values` is about.
    block: Option<usize>,
    values: Vec<Block>,
}

impl Rows {
    /// `leading` has no repeats.
    pub fn new(dag: &Dag, leading: &[usize]) -> Result<Self, Error> {
        let atoms = dag.atoms().len();
        Budget::new("truth table", MAX_ATOMS, "atoms").spend(atoms)?;
        let symbols: usize = dag.ids().map(|id| dag.operands(id).len()).sum();
        let work = ((1_usize << atoms) / 1000).saturating_mul(symbols);
        Budget::new("truth table", MAX_WORK, "thousand rows times symbols").spend(work)?;
        let mut bits = vec![0; atoms];
        let order = leading.iter().copied().chain((0..atoms).filter(|atom| !leading.contains(atom)));
        order.zip((0..atoms).rev()).for_each(|(atom, bit)| bits[atom] = bit);
        Ok(Self { bits, trailing: atoms - leading.len(), next_row: 0, block: None, values: Vec::new() })
    }

    fn len(&self) -> usize {
        1 << self.bits.len()
    }

    /// The atoms' values in the next true row that differs from the earlier ones in a leading atom.
    pub fn next_true(&mut self, dag: &Dag) -> Option<BitVec> {
        while self.next_row < self.len() {
            self.evaluate(dag, self.next_row / BLOCK_ROWS);
            let (word, bit) = (self.next_row / 64 % WORDS, self.next_row % 64);
            let ahead = self.values[dag.root()][word] >> bit;
            let row = self.next_row + ahead.trailing_zeros() as usize;
            if ahead != 0 && row < self.len() {
                self.next_row = ((row >> self.trailing) + 1) << self.trailing;
                return Some(self.bits.iter().map(|bit| row >> bit & 1 == 1).collect());
            }
            self.next_row += 64 - bit;
        }
        None
    }

    /// The whole column of each node.
    pub fn columns(mut self, dag: &Dag) -> Vec<BitVec<u32>> {
        let mut columns = vec![BitVec::new(); dag.ids().len()];
        for block in 0..self.len().div_ceil(BLOCK_ROWS) {
            self.evaluate(dag, block);
            for (column, words) in columns.iter_mut().zip(&self.values) {
                // In halves, because a `BitVec` has no 64-bit words on a 32-bit target.
                words
                    .iter()
                    .for_each(|&word| column.extend_from_raw_slice(&[word as u32, (word >> 32) as u32]));
            }
        }
        columns.iter_mut().for_each(|column| column.truncate(self.len()));
        columns
    }

    fn evaluate(&mut self, dag: &Dag, block: usize) {
        if self.block.replace(block) == Some(block) {
            return;
        }
        self.values.clear();
        for id in dag.ids() {
            let operands = dag.operands(id).iter().map(|&operand| self.values[operand]);
            let first = || self.values[dag.operands(id)[0]];
            let value = match dag.symbol(id) {
                Symbol::Constant(value) => [filled(value); WORDS],
                Symbol::Atom(atom) => array::from_fn(|word| atom_word(self.bits[atom], block * WORDS + word)),
                Symbol::Not => first().map(|word| !word),
                Symbol::Connective(connective) => operands
                    .skip(1)
                    .fold(first(), |a, b| array::from_fn(|word| connective.apply(a[word], b[word]))),
                Symbol::Cardinality(bound) => {
                    array::from_fn(|word| within(bound, operands.clone().map(|operand| operand[word])))
                }
            };
            self.values.push(value);
        }
    }
}

fn filled(value: bool) -> u64 {
    if value { u64::MAX } else { 0 }
}

/// This bit of each of the 64 row numbers from `64 * word` on.
fn atom_word(bit: usize, word: usize) -> u64 {
    const LOW_BITS: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];
    LOW_BITS.get(bit).copied().unwrap_or_else(|| filled(word >> (bit - 6) & 1 == 1))
}

/// Counts the true operands of 64 rows at once, with a word for each binary digit.
fn within(bound: Bound, operands: impl ExactSizeIterator<Item = u64>) -> u64 {
    let Some((fewest, most)) = bound.range(operands.len()) else { return 0 };
    let mut digits = [0; 64];
    let digits = &mut digits[..=(operands.len() + 1).ilog2() as usize];
    for mut carry in operands {
        digits.iter_mut().for_each(|digit| (*digit, carry) = (*digit ^ carry, *digit & carry));
    }
    let at_least = |threshold: usize| {
        let digits = digits.iter().enumerate();
        digits
            .fold(u64::MAX, |low, (i, digit)| if threshold >> i & 1 == 1 { digit & low } else { digit | low })
    };
    at_least(fewest) & !at_least(most + 1)
}
