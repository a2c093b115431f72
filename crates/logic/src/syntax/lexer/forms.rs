//! Forms that only their place tells from others: a label at the start of a statement, and an atom in prefix form.
//!
//! Invariant: neither moves the lexer unless it is there.

use super::{Lexer, keyword};
use crate::syntax::is_line_break;
use crate::syntax::latex::{self, Command};
use crate::syntax::names::{OVERLINE, composed, starts_name};

/// Between two names these are a connective that is not ours, and no argument.
const FOREIGN_CONNECTIVES: [&str; 11] =
    ["v", "nand", "nor", "xnor", "eq", "equiv", "if", "only", "then", "unless", "imp"];
/// Terms nest no deeper, so that looking for one at every bracket stays linear.
const DEEPEST_TERM: usize = 16;

impl<'a> Lexer<'a> {
    /// Moves past empty lines and comments.
    pub fn skip_blank(&mut self) {
        loop {
            self.skip_spaces();
            if self.eat("#") {
                self.take_while(|c| !is_line_break(c));
            }
            if self.take_while(is_line_break).is_empty() {
                return;
            }
        }
    }

    /// Reads `C2:`, `F :=`, an `F =` that no value follows, or a number such as `1.` or `(1)`.
    pub fn label(&mut self) -> Option<String> {
        let mut ahead = self.clone();
        let is_bracketed = ahead.eat("(");
        let number = ahead.take_while(|c| c.is_ascii_digit());
        let is_numbered = !number.is_empty() && (ahead.eat(")") || !is_bracketed && ahead.eat("."));
        if is_numbered && ahead.rest.starts_with(super::is_space) {
            *self = ahead;
            return Some(format!("({number})"));
        }

        let mut ahead = self.clone();
        let is_number = ahead.rest.starts_with(char::is_numeric);
        let word = if is_number { ahead.word(ahead.offset()) } else { ahead.name_or_letter()? };
        let name = ahead.with_subscript(word).ok()?;
        ahead.skip_spaces();
        let is_label = match ahead.bump()? {
            ':' => ahead.eat("=") || !ahead.rest.starts_with('-'),
            '=' => ahead.is_at_formula(),
            _ => false,
        };
        is_label.then(|| {
            *self = ahead;
            composed(name).into_owned()
        })
    }

    /// Whether a bracket or a negation is next, with which no atom's value starts.
    fn is_at_formula(&mut self) -> bool {
        self.skip_spaces();
        let command = latex::command(self.rest);
        self.rest.starts_with(['{', '(', '[', '¬', '!', '~'])
            || matches!(command, Some(Ok((Command::Set('{') | Command::Not | Command::Overline, _))))
    }

    /// After a `(`, reads the rest of `(valve v1)` or `(= voltage high)`, and returns the atom's usual spelling. Unless
    /// `is_expected`, a name as short as `p` or `x1` starts none: `(p q)` has more likely lost its connective.
    pub fn prefix_atom(&mut self, is_expected: bool) -> Option<String> {
        let mut ahead = self.clone();
        ahead.skip_spaces();
        let spelling = if ahead.rest.starts_with("= ") && ahead.eat("=") {
            let (variable, value) = (ahead.term(0)?, ahead.term(0)?);
            ahead.skip_spaces();
            (variable.starts_with(starts_name) && ahead.eat(")")).then(|| format!("{variable}={value}"))?
        } else {
            let spelling = ahead.application(0)?;
            let letters = spelling.chars().take_while(|&c| c != '(').filter(|c| c.is_alphabetic()).count();
            (is_expected || letters > 1).then_some(spelling)?
        };
        *self = ahead;
        Some(composed(spelling.into()).into_owned())
    }

    /// A name or a number, or `(f a b)` as `f(a,b)`.
    fn term(&mut self, depth: usize) -> Option<String> {
        self.skip_spaces();
        if self.eat("(") {
            return self.application(depth + 1);
        }
        // Any other `-` than the sign of a number is a negation or a hyphen.
        let value =
            self.value().ok().filter(|value| !value.starts_with('-') || value.parse::<f64>().is_ok())?;
        (!self.rest.starts_with('-')).then(|| value.into())
    }

    /// The rest of `(f a b)`.
    fn application(&mut self, depth: usize) -> Option<String> {
        self.skip_spaces();
        (depth < DEEPEST_TERM && self.rest.starts_with(starts_name)).then_some(())?;
        let head = Some(self.word(self.offset()))
            .filter(|&head| keyword(head).is_none() && !head.contains(OVERLINE))?;
        self.rest.starts_with(super::is_space).then_some(())?;
        let mut arguments = Vec::new();
        loop {
            self.skip_spaces();
            if self.eat(")") {
                break;
            }
            arguments.push(self.term(depth).filter(|argument| keyword(argument).is_none())?);
        }
        let is_foreign =
            |word: &String| FOREIGN_CONNECTIVES.iter().any(|known| known.eq_ignore_ascii_case(word));
        let (_, inner) = arguments.split_last()?;
        (!inner.iter().any(is_foreign)).then(|| format!("{head}({})", arguments.join(",")))
    }
}
