//! Truth tables, to print or to search for a true row.

mod rows;

pub(crate) use rows::Rows;

use crate::dag::{Dag, Symbol};
use crate::error::Budget;
use crate::{Error, Formula};
use bitvec::vec::BitVec;
use std::fmt;
use unicode_width::UnicodeWidthStr;

const MAX_ATOMS: usize = 16;

/// Rows times the symbols in the headings, which is about proportional to the printed size.
const MAX_CELLS: usize = 20_000_000;

/// The value of every subformula under every assignment. Rows count in binary, the first atom being the most
/// significant.
///
/// ```
/// let table = backjump_logic::Formula::parse("p -> q")?.truth_table()?;
/// assert_eq!((0..4).map(|row| table.value(row, 2)).collect::<Vec<_>>(), [true, true, false, true]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct TruthTable {
    headings: Vec<Formula>,
    columns: Vec<BitVec<u32>>,
    num_rows: usize,
}

impl Formula {
    /// The truth table.
    ///
    /// # Errors
    /// [`Error::TooLarge`] beyond 16 atoms, or 20,000,000 rows times symbols in the headings.
    pub fn truth_table(&self) -> Result<TruthTable, Error> {
        let dag = Dag::of(self);
        Budget::new("truth table", MAX_ATOMS, "atoms").spend(dag.atoms().len())?;
        let num_rows = 1 << dag.atoms().len();
        let mut budget = Budget::new("truth table", MAX_CELLS, "rows times symbols");
        dag.printed_sizes().into_iter().try_for_each(|size| budget.spend(size.saturating_mul(num_rows)))?;

        let mut ids: Vec<_> = dag.ids().collect();
        ids.sort_by_key(|&id| !matches!(dag.symbol(id), Symbol::Atom(_)));
        let formulas = dag.formulas();
        let columns = Rows::new(&dag, &[])?.columns(&dag);
        Ok(TruthTable {
            headings: ids.iter().map(|&id| formulas[id].clone()).collect(),
            columns: ids.iter().map(|&id| columns[id].clone()).collect(),
            num_rows,
        })
    }
}

impl TruthTable {
    /// The atoms, then each distinct subformula after its operands. The whole formula is last.
    pub fn headings(&self) -> &[Formula] {
        &self.headings
    }

    /// Two to the number of atoms.
    pub fn num_rows(&self) -> usize {
        self.num_rows
    }

    /// One cell.
    ///
    /// # Panics
    /// If there is no such row or column.
    pub fn value(&self, row: usize, column: usize) -> bool {
        self.columns[column][row]
    }
}

impl fmt::Display for TruthTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const GAP: &str = "   ";
        let headings: Vec<String> = self.headings.iter().map(Formula::to_string).collect();
        let widths: Vec<usize> = headings.iter().map(|heading| heading.width().max(1)).collect();
        let rules: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        writeln!(f, "{}\n{}", headings.join(GAP), rules.join(GAP))?;
        let mut line = String::new();
        for row in 0..self.num_rows {
            for (column, &width) in self.columns.iter().zip(&widths) {
                line.extend(std::iter::repeat_n(' ', (width - 1) / 2));
                line.push(if column[row] { '1' } else { '0' });
                line.extend(std::iter::repeat_n(' ', width / 2 + GAP.len()));
            }
            writeln!(f, "{}", line.trim_end())?;
            line.clear();
        }
        Ok(())
    }
}
