//! Notation that parses, but that lectures also use for something else: `{p, q}` for two premises, `F := ...` for a
//! definition, `A̅B` for a product, `C1 = A | B` for a label, and `(wet when rain)` for a sentence.
//!
//! Invariant: where the texts show which use is meant, there is no warning.

use super::{Atoms, Doubt, Piece, Warning};
use crate::syntax::lexer::Token;
use crate::syntax::names::{OVERLINE, has_one_letter};
use std::borrow::Cow;

/// The place of the last piece in its statement, as far as it matters for the next.
#[derive(Default)]
enum Last<'a> {
    #[default]
    End,
    /// The atom that an unlabelled statement begins with.
    FirstAtom(Cow<'a, str>),
    Bracket,
    Other,
}

/// What the pieces so far have shown.
#[derive(Default)]
pub(super) struct Notation<'a> {
    last: Last<'a>,
    labels: Vec<String>,
    /// The atoms such as `C1=A` that begin a longer statement.
    equations: Vec<Cow<'a, str>>,
    overlined: Vec<&'a str>,
    /// Each as typed, and in its usual spelling.
    prefix_atoms: Vec<(&'a str, Cow<'a, str>)>,
    has_prefix_connective: bool,
    sets: usize,
    /// The tokens so far of the first set, while it is open and has only literals.
    open_set: Option<Vec<&'a str>>,
    /// Its literals, once it is closed.
    clause: Vec<String>,
}

impl<'a> Notation<'a> {
    pub fn see(&mut self, piece: &Piece<'a>, typed: &'a str) {
        let token = match piece {
            Piece::Token(token) => token,
            Piece::Label(label) => {
                self.labels.push(label.clone());
                self.last = Last::Other;
                return;
            }
            Piece::PrefixAtom(atom) => {
                self.prefix_atoms.push((typed, atom.clone()));
                self.last = Last::Other;
                return;
            }
        };
        self.follow_set(token, typed);
        match (token, &self.last) {
            (Token::Binary(_), Last::FirstAtom(atom)) if !typed.contains(['<', '↔']) => {
                self.equations.push(atom.clone());
            }
            (Token::Binary(_) | Token::Cardinality(_), Last::Bracket) => self.has_prefix_connective = true,
            (Token::Not, Last::Bracket) if typed.eq_ignore_ascii_case("not") => {
                self.has_prefix_connective = true
            }
            (Token::Negated(_), _) if typed.contains(OVERLINE) => self.overlined.push(typed),
            _ => {}
        }
        self.last = match (token, &self.last) {
            (Token::LineBreak | Token::Semicolon | Token::End, _) => Last::End,
            (Token::Atom(atom), Last::End) if atom.contains('=') && !typed.starts_with('"') => {
                Last::FirstAtom(atom.clone())
            }
            (Token::Open(')'), _) => Last::Bracket,
            _ => Last::Other,
        };
    }

    fn follow_set(&mut self, token: &Token<'a>, typed: &'a str) {
        match (token, &mut self.open_set) {
            (Token::Open('}'), _) => {
                self.sets += 1;
                self.open_set = (self.sets == 1).then(Vec::new);
            }
            (Token::Atom(_) | Token::Negated(_), Some(tokens)) => tokens.push(typed),
            (Token::Not, Some(tokens)) if tokens.last() != Some(&"!") => tokens.push("!"),
            (Token::Comma, Some(tokens)) => tokens.push(","),
            (Token::LineBreak, _) => {}
            (Token::Close('}'), Some(tokens)) => {
                self.clause = tokens.split(|&token| token == ",").map(<[_]>::concat).collect();
                self.open_set = None;
            }
            _ => self.open_set = None,
        }
    }

    pub fn warnings(self, atoms: &Atoms) -> Vec<Warning> {
        let mut found = Vec::new();
        if self.sets == 1 && self.clause.len() > 1 {
            let (typed, reading) = (self.clause.join(", "), self.clause.join(" | "));
            found.push(warning(
                format!("{{{typed}}}"),
                format!("the clause `{reading}`"),
                self.clause.join(" & "),
            ));
        }
        for label in self.labels.into_iter().filter(|label| atoms.has(label)) {
            let meant = format!("{label} <-> (...)");
            found.push(warning(label, "a label, which does not define the atom of that name".into(), meant));
        }
        found.extend(self.equations.iter().filter_map(|atom| equation(atom, atoms)));
        found.extend(self.overlined.iter().filter_map(|typed| product(typed, atoms)));
        if !self.has_prefix_connective {
            found.extend(self.prefix_atoms.iter().filter_map(|(typed, atom)| sentence(typed, atom)));
        }
        found
    }
}

fn warning(atom: String, reading: String, meant: String) -> Warning {
    Warning { atom, meant, doubt: Doubt::Notation(reading) }
}

/// `C1 = A | B`, where both sides of the `=` are as short as in lectures, and not both are small letters as in `p = q`.
fn equation(atom: &str, atoms: &Atoms) -> Option<Warning> {
    let (name, value) = atom.split_once('=')?;
    let is_letter = |side: &str| side.starts_with(char::is_alphabetic) && has_one_letter(side);
    let is_equivalence =
        [name, value].iter().all(|side| side.len() == 1 && side.starts_with(char::is_lowercase));
    let is_label = !is_equivalence
        && is_letter(name)
        && is_letter(value)
        && !atoms.has(name)
        && super::values::truth(value).is_none();
    is_label.then(|| warning(atom.into(), "one atom, and no label".into(), format!("{name}: {value}")))
}

/// `A̅B`, where each letter is an atom too or only some have a bar.
fn product(typed: &str, atoms: &Atoms) -> Option<Warning> {
    let mut factors: Vec<String> = Vec::new();
    for c in typed.chars() {
        match factors.last_mut() {
            Some(factor) if c == OVERLINE => factor.insert(0, '!'),
            Some(factor) if c.is_numeric() => factor.push(c),
            _ if c.is_alphabetic() => factors.push(c.into()),
            _ => return None,
        }
    }
    let is_mixed = factors.iter().any(|factor| !factor.starts_with('!'));
    let are_atoms = factors.iter().all(|factor| atoms.has(factor.trim_start_matches('!')));
    let reading = format!("`!{}`", typed.replace(OVERLINE, ""));
    (factors.len() > 1 && (is_mixed || are_atoms))
        .then(|| warning(typed.into(), reading, factors.join(" & ")))
}

/// `(wet when rain)`, where nothing else is in prefix form.
fn sentence(typed: &str, atom: &str) -> Option<Warning> {
    let words: Vec<&str> = typed.strip_prefix('(')?.strip_suffix(')')?.split_whitespace().collect();
    let [first, .., last] = words[..] else { return None };
    let are_names =
        words.iter().all(|word| word.starts_with(char::is_alphabetic) && !word.contains(['(', ')']));
    are_names.then(|| warning(typed.into(), format!("the atom `{atom}`"), format!("({first} & {last})")))
}
