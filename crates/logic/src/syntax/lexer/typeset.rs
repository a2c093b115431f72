//! Tokens as they are typeset: LaTeX commands, subscripts in braces, and overlines.
//!
//! Invariant: a name is the same atom in any font, and with its subscript inside or outside the braces of a command.

use super::{Lexer, Token, keyword};
use crate::Connective::Iff;
use crate::syntax::error::{Fault, fault};
use crate::syntax::latex::{self, Command};
use crate::syntax::names::{OVERLINE, continues_name, quoted, starts_name};
use std::borrow::Cow;

impl<'a> Lexer<'a> {
    /// The token of a LaTeX command that began at `start`.
    pub(super) fn command(&mut self, start: usize, command: Command) -> Result<Token<'a>, Fault> {
        Ok(match command {
            Command::Layout => unreachable!("it is skipped as a space"),
            Command::Overline => self.overline()?,
            Command::Not => Token::Not,
            Command::Binary(connective) => {
                if self.rest.starts_with('~') {
                    return fault(
                        self.offset(),
                        r"`~` is a space in LaTeX, and not here: write a space, or `\neg`",
                    );
                }
                Token::Binary(connective)
            }
            Command::Constant(value) => Token::Constant(value),
            Command::EmptySet => Token::EmptySet,
            Command::Letter(letter) => {
                let name = self.with_subscript(letter)?;
                Token::Atom(self.atom(name)?)
            }
            Command::Font => self.text_in_font(start)?,
            Command::Set('{') => Token::Open('}'),
            Command::Set(closer) => Token::Close(closer),
            Command::LineBreak => Token::LineBreak,
        })
    }

    /// What follows `\overline`. In `\bar{x}_1` the subscript belongs to the name under the bar.
    fn overline(&mut self) -> Result<Token<'a>, Fault> {
        self.skip_spaces();
        if !self.eat("{") {
            return Ok(Token::Not);
        }
        let mut ahead = self.clone();
        match ahead.name_or_letter() {
            Some(name) if ahead.eat("}") && ahead.rest.starts_with('_') => {
                *self = ahead;
                let name = self.with_subscript(name)?;
                Ok(Token::Negated(self.atom(name)?))
            }
            _ => Ok(Token::Overline),
        }
    }

    /// What follows `\text`: a name or a connective in braces.
    fn text_in_font(&mut self, start: usize) -> Result<Token<'a>, Fault> {
        let text = self.eat("{").then(|| self.take_while(|c| continues_name(c) || c == ' ').trim());
        match text.filter(|text| text.starts_with(starts_name) && self.eat("}")) {
            Some(words) if words.eq_ignore_ascii_case("if and only if") => Ok(Token::Binary(Iff)),
            Some(name) if !name.contains(' ') => match keyword(name) {
                Some(token) => Ok(token),
                None => {
                    let name = self.with_subscript(name)?;
                    self.literal(name)
                }
            },
            _ => fault(start, r"expected one name in braces, as in `\mathit{rain}`"),
        }
    }

    /// Reads a word, or the command for a Greek letter.
    pub(super) fn name_or_letter(&mut self) -> Option<&'a str> {
        if let Some(Ok((Command::Letter(letter), length))) = latex::command(self.rest) {
            self.rest = &self.rest[length..];
            return Some(letter);
        }
        self.rest.starts_with(starts_name).then(|| self.word(self.offset()))
    }

    /// `name` with the subscript that follows, if one does: `y_{1}` is `y_1`, and `x_{i,j}` is `x_i_j`.
    pub(super) fn with_subscript(&mut self, name: &'a str) -> Result<Cow<'a, str>, Fault> {
        let mut name = Cow::from(name);
        if self.rest.starts_with('_') {
            name.to_mut().push_str(self.word(self.offset()));
        }
        let start = self.offset();
        if !name.ends_with('_') || !self.eat("{") {
            return Ok(name);
        }
        let inner = self.take_while(|c| c.is_alphanumeric() || matches!(c, '_' | ',' | ' '));
        if inner.trim().is_empty() || !self.eat("}") {
            return fault(start, "a subscript has letters, digits and commas, as in `x_{2,3}`");
        }
        Ok(format!("{name}{}", inner.replace(' ', "").replace(',', "_")).into())
    }

    /// The atom that starts with `name`. An overline anywhere in that name negates it, and one above that negates it again.
    pub(super) fn literal(&mut self, name: Cow<'a, str>) -> Result<Token<'a>, Fault> {
        if !name.contains(OVERLINE) {
            return Ok(Token::Atom(self.atom(name)?));
        }
        let bars = name.split(|c| c != OVERLINE).map(|stack| stack.chars().count()).max().unwrap_or(0);
        let plain = name.replace(OVERLINE, "");
        let plain = if keyword(&plain).is_some() { quoted(&plain) } else { plain };
        let atom = self.atom(plain.into())?;
        Ok(if bars % 2 == 1 { Token::Negated(atom) } else { Token::Atom(atom) })
    }
}
