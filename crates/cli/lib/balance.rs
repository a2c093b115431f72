//! Notices, while clauses come in, that they may be little but XORs.
//!
//! The clauses of an XOR have each of its variables as often positive as negative, in any order and under any renaming.
//! Few other large formulas do, and those lose one pass. This only brings parity's turn forward, and so cannot change an answer.
//!
//! Invariant: each sum is the positive less the negative literals of the variables that share it.

use backjump_core::Lit;

/// Few enough to stay in the cache. Random signs leave about √(SUMS · literals) over, so they pass only beyond 10⁸ literals.
const SUMS: usize = 1024;
/// One literal in this many may lack its opposite.
const TOLERANCE: u64 = 500;
/// On a smaller formula the search soon pays for parity's turn.
const LEAST_LITS: u64 = 20_000;

#[derive(Clone)]
pub struct Balance {
    sums: Box<[i32; SUMS]>,
    lits: u64,
}

impl Default for Balance {
    fn default() -> Self {
        Self { sums: Box::new([0; SUMS]), lits: 0 }
    }
}

impl Balance {
    #[inline]
    pub fn add(&mut self, clause: &[Lit]) {
        self.lits += clause.len() as u64;
        for lit in clause {
            let sum = &mut self.sums[lit.var().index() % SUMS];
            *sum = sum.wrapping_add(if lit.is_positive() { 1 } else { -1 });
        }
    }

    pub fn suggests_xors(&self) -> bool {
        let unmatched = || self.sums.iter().map(|sum| u64::from(sum.unsigned_abs())).sum::<u64>();
        self.lits >= LEAST_LITS && unmatched() <= self.lits / TOLERANCE
    }
}
