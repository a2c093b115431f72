//! Clauses in few bytes.
//!
//! A clause is its length and then the difference of each literal from the one before, all in seven bits a
//! byte. Encoders number related variables closely, so a literal takes one or two bytes.

use backjump_core::{Lit, Model, Var};

#[derive(Clone, Default)]
pub struct Packed {
    bytes: Vec<u8>,
    previous: i64,
    pub num_clauses: usize,
    pub num_lits: usize,
}

impl Packed {
    #[inline]
    pub fn push(&mut self, clause: &[Lit]) {
        self.num_clauses += 1;
        self.num_lits += clause.len();
        self.write(clause.len() as u64);
        for lit in clause {
            let difference = lit.index() as i64 - self.previous;
            self.previous += difference;
            self.write((difference << 1 ^ difference >> 63) as u64);
        }
    }

    #[inline]
    fn write(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    /// Calls `visit` with each clause in order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(&[Lit])) {
        let mut bytes = self.bytes.iter();
        let mut clause = Vec::new();
        let mut index = 0;
        while let Some(length) = read(&mut bytes) {
            clause.clear();
            for number in (0..length).map_while(|_| read(&mut bytes)) {
                index += (number >> 1) as i64 ^ -((number & 1) as i64);
                clause.push(Var::from_index((index >> 1) as usize).lit(index & 1 == 0));
            }
            visit(&clause);
        }
    }

    pub fn num_bytes(&self) -> usize {
        self.bytes.len()
    }

    /// The same without the longer clauses that a unit clause satisfies, which has the same models. `None` unless they
    /// have over a quarter of the literals.
    pub fn pruned(&self) -> Option<Self> {
        // A model is a compact set of variables: here, of those with a positive and with a negative unit.
        let (mut positive, mut negative, mut has_units) = (Model::default(), Model::default(), false);
        self.for_each(|clause| {
            if let &[unit] = clause {
                let vars = if unit.is_positive() { &mut positive } else { &mut negative };
                vars.set(unit.var().positive());
                has_units = true;
            }
        });
        if !has_units {
            return None;
        }
        let is_unit = |lit: &Lit| if lit.is_positive() { &positive } else { &negative }.value(lit.var());
        let is_retired = |clause: &[Lit]| clause.len() > 1 && clause.iter().any(is_unit);
        let mut retired = 0;
        self.for_each(|clause| retired += if is_retired(clause) { clause.len() } else { 0 });
        if retired <= self.num_lits / 4 {
            return None;
        }
        let mut kept = Self::default();
        self.for_each(|clause| {
            if !is_retired(clause) {
                kept.push(clause);
            }
        });
        Some(kept)
    }

    pub fn is_satisfied_by(&self, model: &Model) -> bool {
        let mut is_satisfied = true;
        // No early exit: which literal is true is unpredictable, and clauses are short.
        self.for_each(|clause| {
            is_satisfied &= clause.iter().fold(false, |any, &lit| any | model.is_true(lit))
        });
        is_satisfied
    }
}

#[inline]
fn read(bytes: &mut std::slice::Iter<u8>) -> Option<u64> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *bytes.next()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use backjump_core::Cnf;

    fn pack(clauses: &[Vec<i32>]) -> Packed {
        let mut packed = Packed::default();
        Cnf::from_clauses(clauses).unwrap().clauses().for_each(|clause| packed.push(clause));
        packed
    }

    fn unpack(packed: &Packed) -> Vec<Vec<i32>> {
        let mut clauses = Vec::new();
        packed.for_each(|clause| clauses.push(clause.iter().map(|lit| lit.to_dimacs()).collect()));
        clauses
    }

    #[test]
    fn clauses_come_back_and_a_false_one_is_noticed() {
        let clauses = [vec![1, -i32::MAX, 1, 64], (1..200).collect(), vec![i32::MAX, -1], vec![]];
        assert_eq!(unpack(&pack(&clauses)), clauses);
        assert!(!pack(&clauses[..3]).is_satisfied_by(&Model::from_lits([1]).unwrap()));
        assert!(pack(&clauses[..3]).is_satisfied_by(&Model::from_lits([2]).unwrap()));
        assert!(!pack(&clauses).is_satisfied_by(&Model::from_lits([2]).unwrap()));
    }

    #[test]
    fn pruning_leaves_the_units_and_what_they_do_not_satisfy() {
        let clauses = [vec![1, 2], vec![-3, 1], vec![1, 3, 2], vec![-3], vec![4], vec![4, 1]];
        let pruned = pack(&clauses).pruned().unwrap();
        assert_eq!(unpack(&pruned), [vec![1, 2], vec![1, 3, 2], vec![-3], vec![4]]);
        assert!(pruned.pruned().is_none());
    }
}
