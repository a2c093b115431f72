//! Formulas as text: decoding, tokens, parsing and printing.
//!
//! Invariant: parsing what was printed gives the same tree.

mod decode;
mod error;
mod hints;
mod latex;
mod lexer;
mod lint;
mod names;
mod parser;
mod printer;
mod statement;

pub use error::ParseError;
pub(crate) use lexer::spelling;
pub use lint::{Warning, warnings};
pub use statement::Statement;

use crate::Connective;

impl Connective {
    /// How tightly the connective binds. Negation binds tighter than all.
    fn precedence(self) -> u8 {
        match self {
            Self::And => 4,
            Self::Xor => 3,
            Self::Or => 2,
            Self::Implies => 1,
            Self::Iff => 0,
        }
    }

    /// Whether `a self b next c` means `(a self b) next c`.
    fn groups_before(self, next: Self) -> bool {
        self.precedence() > next.precedence() || self == next && self != Self::Implies
    }

    /// The connective as it is printed, with its spaces.
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::And => " & ",
            Self::Xor => " ^ ",
            Self::Or => " | ",
            Self::Implies => " -> ",
            Self::Iff => " <-> ",
        }
    }
}

fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}
