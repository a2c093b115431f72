//! Finds atoms and notation that were probably meant as something else.
//!
//! Almost any text is an atom, so `nand(p, q)` and `p = true` parse, and then have nothing to do with `p`.
//!
//! Invariant: a warning changes no formula, and an atom in double quotes gets none.

mod calls;
mod letters;
mod notation;
mod values;

use super::decode::decode;
use super::lexer::{Lexer, Token};
use notation::Notation;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::fmt;

/// An atom that looks like an operator, a truth value or another atom, or notation that lectures use in two ways.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    atom: String,
    meant: String,
    doubt: Doubt,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Doubt {
    /// `meant` is a formula that the atom spells.
    Operator,
    /// `meant` is another atom that looks the same.
    Twin,
    /// How the notation is read.
    Notation(String),
}

impl Warning {
    /// The atom, as it is printed, or the notation, as it was typed.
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
        let Self { atom, meant, doubt } = self;
        match doubt {
            Doubt::Operator => {
                write!(
                    f,
                    "`{atom}` is read as one atom: did you mean `{meant}`? If not, put it in double quotes"
                )
            }
            Doubt::Twin => {
                write!(
                    f,
                    "`{atom}` is a different atom from `{meant}`: it is spelled `{}`",
                    letters::escaped(atom)
                )
            }
            Doubt::Notation(reading) => write!(f, "`{atom}` is read as {reading}: did you mean `{meant}`?"),
        }
    }
}

/// The doubtful notation and then the doubtful atoms of formulas that are used together, each once. Each text is what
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
    let mut notation = Notation::default();
    let atoms = Atoms::of(&texts, &mut notation);
    let mut found = notation.warnings(&atoms);
    let (values, twins) = (values::Values::of(&atoms), letters::Twins::of(&atoms));
    let warning = |atom: &str| {
        let operator = calls::meaning(atom, &atoms)
            .or_else(|| values.meaning(atom, &atoms))
            .or_else(|| letters::meaning(atom, &atoms));
        let doubt = if operator.is_some() { Doubt::Operator } else { Doubt::Twin };
        let meant = operator.or_else(|| twins.of_atom(atom, &atoms))?;
        Some(Warning { atom: atom.into(), meant, doubt })
    };
    found.extend(atoms.unquoted.iter().filter_map(|atom| warning(atom)));
    let mut seen = FxHashSet::default();
    found.retain(|warning| seen.insert(warning.atom.clone()));
    found
}

/// The atoms of some texts.
#[derive(Default)]
struct Atoms<'a> {
    all: FxHashSet<Cow<'a, str>>,
    /// In order of first occurrence.
    unquoted: Vec<Cow<'a, str>>,
}

impl<'a> Atoms<'a> {
    /// Also shows every piece to `notation`.
    fn of(texts: &'a [Cow<'_, str>], notation: &mut Notation<'a>) -> Self {
        let (mut atoms, mut quoted) = (Self::default(), FxHashSet::default());
        for text in texts {
            for_each_piece(text, |piece, typed| {
                notation.see(&piece, typed);
                match piece {
                    Piece::Token(Token::Atom(atom)) if typed.starts_with('"') => {
                        quoted.insert(atom);
                    }
                    Piece::Token(Token::Atom(atom) | Token::Negated(atom)) | Piece::PrefixAtom(atom)
                        if !atoms.has(&atom) =>
                    {
                        atoms.all.insert(atom.clone());
                        atoms.unquoted.push(atom);
                    }
                    _ => {}
                }
            });
        }
        atoms.all.extend(quoted);
        atoms
    }

    fn has(&self, atom: &str) -> bool {
        self.all.contains(atom)
    }
}

enum Piece<'a> {
    Label(String),
    /// `(valve v1)`, in its usual spelling.
    PrefixAtom(Cow<'a, str>),
    Token(Token<'a>),
}

/// Visits each piece with its text as typed, up to the end or the first fault.
fn for_each_piece<'a>(text: &'a str, mut visit: impl FnMut(Piece<'a>, &'a str)) {
    let mut lexer = Lexer::new(text);
    let mut starts_statement = true;
    loop {
        if starts_statement {
            lexer.skip_blank();
            let start = lexer.offset();
            if let Some(label) = lexer.label() {
                visit(Piece::Label(label), &text[start..lexer.offset()]);
            }
        }
        let Ok((start, token)) = lexer.next() else { return };
        let is_last = matches!(token, Token::End);
        starts_statement = matches!(token, Token::LineBreak | Token::Semicolon);
        let prefix_atom = matches!(token, Token::Open(')')).then(|| lexer.prefix_atom(true)).flatten();
        let piece = prefix_atom.map_or(Piece::Token(token), |atom| Piece::PrefixAtom(atom.into()));
        visit(piece, &text[start..lexer.offset()]);
        if is_last {
            return;
        }
    }
}
