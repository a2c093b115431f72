//! Finds atoms that were probably meant as something else.
//!
//! Almost any text is an atom, so `nand(p, q)` and `p = true` parse, and then have nothing to do with `p`.
//!
//! Invariant: a warning changes no formula, and an atom in double quotes gets none.

mod calls;
mod letters;
mod values;

use super::decode::decode;
use super::lexer::{Lexer, Token};
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::fmt;

/// An atom that looks like an operator, a truth value or another atom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    atom: String,
    meant: String,
    /// Whether `meant` is another atom that looks the same.
    is_twin: bool,
}

impl Warning {
    /// The atom, as it is printed.
    pub fn atom(&self) -> &str {
        &self.atom
    }

    /// The formula that was probably meant.
    pub fn suggestion(&self) -> &str {
        &self.meant
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { atom, meant, is_twin } = self;
        if *is_twin {
            write!(
                f,
                "`{atom}` is a different atom from `{meant}`: it is spelled `{}`",
                letters::escaped(atom)
            )
        } else {
            write!(f, "`{atom}` is read as one atom: did you mean `{meant}`? If not, put it in double quotes")
        }
    }
}

/// The doubtful atoms of formulas that are used together, in order and each once. Each text is what
/// [`Formula::from_bytes`](crate::Formula::from_bytes) takes.
///
/// ```
/// let warnings = backjump_logic::warnings(["nand(p, q) & flow(V1)", "p & q"]);
/// assert_eq!(warnings.len(), 1);
/// assert_eq!(warnings[0].suggestion(), "!(p & q)");
/// ```
pub fn warnings(texts: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<Warning> {
    let sources: Vec<_> = texts.into_iter().collect();
    let texts: Vec<Cow<'_, str>> = sources.iter().map(|source| decode(source.as_ref())).collect();
    let atoms = Atoms::of(&texts);
    let (values, twins) = (values::Values::of(&atoms), letters::Twins::of(&atoms));
    let warning = |atom: &str| {
        let operator = calls::meaning(atom, &atoms)
            .or_else(|| values.meaning(atom, &atoms))
            .or_else(|| letters::meaning(atom, &atoms));
        let is_twin = operator.is_none();
        let meant = operator.or_else(|| twins.of_atom(atom, &atoms))?;
        Some(Warning { atom: atom.into(), meant, is_twin })
    };
    atoms.unquoted.iter().filter_map(|atom| warning(atom)).collect()
}

/// The atoms of some texts.
#[derive(Default)]
struct Atoms<'a> {
    all: FxHashSet<Cow<'a, str>>,
    /// In order of first occurrence.
    unquoted: Vec<Cow<'a, str>>,
}

impl<'a> Atoms<'a> {
    fn of(texts: &'a [Cow<'_, str>]) -> Self {
        let (mut atoms, mut quoted) = (Self::default(), FxHashSet::default());
        for text in texts {
            let mut lexer = Lexer::new(text);
            let mut starts_statement = true;
            loop {
                if starts_statement {
                    lexer.skip_blank();
                    lexer.label();
                }
                let token = match lexer.next() {
                    Ok((offset, Token::Negated(atom))) => Ok((offset, Token::Atom(atom))),
                    Ok((offset, Token::Open(')'))) => Ok((
                        offset,
                        lexer.prefix_atom(true).map_or(Token::Open(')'), |atom| Token::Atom(atom.into())),
                    )),
                    token => token,
                };
                starts_statement = matches!(token, Ok((_, Token::LineBreak | Token::Semicolon)));
                match token {
                    Ok((offset, Token::Atom(atom))) if text[offset..].starts_with('"') => {
                        quoted.insert(atom);
                    }
                    Ok((_, Token::Atom(atom))) if !atoms.has(&atom) => {
                        atoms.all.insert(atom.clone());
                        atoms.unquoted.push(atom);
                    }
                    Ok((_, Token::End)) | Err(_) => break,
                    Ok(_) => {}
                }
            }
        }
        atoms.all.extend(quoted);
        atoms
    }

    fn has(&self, atom: &str) -> bool {
        self.all.contains(atom)
    }
}
