//! Step-by-step replays of DPLL, CDCL, Davis-Putnam and local search, as text, DOT and a self-contained HTML page.
//!
//! An [`Explanation`] holds one formula and any number of runs on it. It watches a real solver through
//! [`Observer`](backjump_core::Observer) and searches nothing itself, so it works with any
//! [`Solver`](backjump_core::Solver) that reports its steps.
//!
//! ```
//! use backjump_core::{Cnf, Var};
//! use backjump_dpll::Dpll;
//! use backjump_explain::{Explanation, Names, Procedure};
//!
//! let cnf = Cnf::from_clauses([[1, 2], [1, -2], [-1, 2], [-1, -2]])?;
//! let mut names = Names::new();
//! names.insert(Var::from_index(0), "rain");
//! names.insert(Var::from_index(1), "wind");
//!
//! let mut explanation = Explanation::new("weather", &cnf, names);
//! explanation.set_decisions("-wind")?;
//! let outcome = explanation.record("dpll", Procedure::Dpll, &mut Dpll::new())?;
//! assert!(outcome.is_unsat());
//!
//! let mut text = Vec::new();
//! explanation.write_text(&mut text)?;
//! assert!(String::from_utf8(text)?.contains("Decide     ¬wind"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod assignment;
mod clauses;
mod dot;
mod elimination;
mod explanation;
mod graph;
mod html;
mod names;
mod narrate;
mod record;
mod refutation;
mod remainder;
mod replay;
mod run;
mod text;
mod trail;
mod tree;
mod walk;

pub use explanation::{Error, Explanation, Procedure};
pub use names::Names;
