//! Propositional formulas with names: parsing, printing, normal forms, truth tables, tableaux, and encodings for
//! a SAT solver. Questions are decided by a [`Method`], which any [`Solver`](backjump_core::Solver) converts into.
//!
//! ```
//! use backjump_dpll::Dpll;
//! use backjump_logic::{Formula, Method};
//!
//! let premises = Formula::parse("rain -> wet; wet")?;
//! let verdict = premises.entails(&Formula::atom("rain"), Dpll::new())?;
//! assert_eq!(verdict.counter_model().unwrap().to_string(), "!rain & wet");
//!
//! let two = Formula::parse("exactly(2, a, b, c)")?;
//! assert_eq!(two.models(Method::Table)?.collect::<Result<Vec<_>, _>>()?.len(), 3);
//! assert_eq!(two.dnf()?.to_string(), "a & b & !c | a & c & !b | b & c & !a");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Syntax
//!
//! | From tightest to loosest | Spellings |
//! |---|---|
//! | not | `!` `~` `-` `¬` `not` |
//! | and | `&` `&&` `∧` `/\` `and` |
//! | xor | `^` `⊕` `xor` |
//! | or | `\|` `\|\|` `∨` `\/` `or` |
//! | implies, to the right | `->` `=>` `→` `implies` |
//! | iff | `<->` `<=>` `↔` `≡` `iff` `if and only if` |
//!
//! The constants are `true` and `false`, and `atmost(1, a, b, c)`, `atleast` and `exactly` count. An atom is a name
//! with optional arguments and value: `P1`, `flow(V1)`, `mode(E1) = ok`. The prefix form `(and a (not b))` is read too, and
//! so are calls, `And(a, Not(b))`; clause sets, `{{a, ¬b}, □}`; overlines; LaTeX; and a label before a line, `C2: a | b`.
//! [`warnings`] finds the atoms that were probably meant as something else, such as `nand(p, q)`.
//!
//! No depth of nesting overflows the stack, and a result that would explode is an [`Error::TooLarge`].

#![forbid(unsafe_code)]

mod assignment;
mod cardinality;
mod clauses;
mod dag;
mod decide;
mod distribute;
mod error;
mod evaluate;
mod formula;
mod models;
mod nnf;
mod steps;
mod subsets;
mod syntax;
mod table;
mod tableau;
mod tseitin;

pub use assignment::Assignment;
pub use clauses::Clauses;
pub use decide::{Method, Verdict};
pub use error::Error;
pub use formula::{Bound, Connective, Formula, Kind};
pub use models::Models;
pub use steps::Rewrite;
pub use syntax::{ParseError, Statement, Warning, warnings};
pub use table::TruthTable;
pub use tableau::Tableau;
