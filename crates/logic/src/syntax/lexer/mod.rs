//! Splitting text into tokens. An atom with its arguments and value is one token.
//!
//! Invariant: the offset is always on a character boundary.

mod forms;
mod typeset;

use super::error::{Fault, fault};
use super::hints::{HYPHEN, PREFIX_EQUALS, starts_with_hyphen, unexpected};
use super::is_line_break;
use super::latex::{self, Command};
use super::names::{composed, continues_name, quoted, starts_name};
use crate::Bound;
use crate::Connective::{self, And, Iff, Implies, Or, Xor};
use std::borrow::Cow;

#[derive(Clone)]
pub(super) enum Token<'a> {
    Atom(Cow<'a, str>),
    /// An atom with an overline.
    Negated(Cow<'a, str>),
    Constant(bool),
    EmptySet,
    Number(&'a str),
    Not,
    /// `\overline{`, which a `}` closes.
    Overline,
    Binary(Connective),
    Cardinality(fn(usize) -> Bound),
    /// An opening bracket, with the one that closes it.
    Open(char),
    Close(char),
    Comma,
    Semicolon,
    LineBreak,
    End,
}

/// The spelling of the atom that a program calls `name`.
pub(crate) fn spelling(name: &str) -> Cow<'_, str> {
    sole_atom(name).unwrap_or_else(|| unquoted_if_possible(name).into())
}

/// The spelling of the atom that is written as `content` in quotes.
fn unquoted_if_possible(content: &str) -> String {
    let content = composed(content.into());
    let is_plain = !content.contains('"') && sole_atom(&content).is_some_and(|plain| plain == content);
    if is_plain { content.into_owned() } else { quoted(&content) }
}

fn sole_atom(text: &str) -> Option<Cow<'_, str>> {
    let mut lexer = Lexer::new(text);
    match lexer.next() {
        Ok((0, Token::Atom(name))) if lexer.offset() == text.len() => Some(name),
        _ => None,
    }
}

const KEYWORDS: [(&str, Token<'static>); 11] = [
    ("not", Token::Not),
    ("and", Token::Binary(And)),
    ("xor", Token::Binary(Xor)),
    ("or", Token::Binary(Or)),
    ("implies", Token::Binary(Implies)),
    ("iff", Token::Binary(Iff)),
    ("true", Token::Constant(true)),
    ("false", Token::Constant(false)),
    ("atmost", Token::Cardinality(Bound::AtMost)),
    ("atleast", Token::Cardinality(Bound::AtLeast)),
    ("exactly", Token::Cardinality(Bound::Exactly)),
];

fn keyword(word: &str) -> Option<Token<'static>> {
    KEYWORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word)).map(|(_, token)| token.clone())
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text }
    }

    /// The text from `offset` on.
    pub fn text_from(&self, offset: usize) -> &'a str {
        &self.text[offset..]
    }

    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// The next token and its offset.
    pub fn next(&mut self) -> Result<(usize, Token<'a>), Fault> {
        self.skip_spaces();
        if self.eat("#") {
            self.take_while(|c| !is_line_break(c));
        }
        let start = self.offset();
        if let Some(command) = latex::command(self.rest) {
            let (command, length) = command.or_else(|name| fault(start, latex::refusal(name)))?;
            self.rest = &self.rest[length..];
            return Ok((start, self.command(start, command)?));
        }
        let Some(first) = self.bump() else { return Ok((start, Token::End)) };
        let token = match first {
            '(' => Token::Open(')'),
            '[' => Token::Open(']'),
            '{' => Token::Open('}'),
            ')' | ']' | '}' => Token::Close(first),
            ',' => Token::Comma,
            ';' => Token::Semicolon,
            '!' if self.eat("=") => {
                return fault(start, "`!=` is not a connective: write `!(x = v)`, or `^` for xor");
            }
            '!' | '~' | '¬' | '∼' | '￢' => Token::Not,
            '|' if self.rest.starts_with("->") => return fault(start, unexpected('↦')),
            '|' if self.rest.starts_with('=') || self.rest.starts_with("- ") => {
                return fault(start, unexpected('⊨'));
            }
            ':' if self.eat("-") => {
                return fault(start, "unexpected `:-`: write the rule `p :- q, r` as `q & r -> p`");
            }
            '^' if self.rest.starts_with('{') => {
                return fault(start, "a name has no superscript: write `p_{1,t}` for `p_1^{t}`");
            }
            '&' | '|' => {
                self.rest = self.rest.strip_prefix(first).unwrap_or(self.rest);
                Token::Binary(if first == '&' { And } else { Or })
            }
            '/' if self.eat("\\") => Token::Binary(And),
            '\\' if self.eat("/") => Token::Binary(Or),
            '-' | '=' if self.eat(">") => Token::Binary(Implies),
            '=' if self.text[..start].trim_end().ends_with('(') => return fault(start, PREFIX_EQUALS),
            '-' | '−' if self.text[..start].ends_with(continues_name) => return fault(start, HYPHEN),
            '-' | '−' => Token::Not,
            '<' if self.eat("->") || self.eat("=>") => Token::Binary(Iff),
            '∧' => Token::Binary(And),
            '∨' => Token::Binary(Or),
            '^' | '⊕' | '⊻' => Token::Binary(Xor),
            '→' | '⇒' | '⟶' | '⟹' | '⊃' => Token::Binary(Implies),
            '↔' | '≡' | '⇔' | '⟷' | '⟺' => Token::Binary(Iff),
            '⊤' | '⊥' => Token::Constant(first == '⊤'),
            '□' | '◻' | '☐' | '⎕' | '▫' | '◽' => Token::Constant(false),
            '∅' => Token::EmptySet,
            '"' => Token::Atom(self.quoted(start)?.into()),
            '0'..='9' => Token::Number(self.word(start)),
            _ if is_line_break(first) => Token::LineBreak,
            _ if starts_name(first) => {
                let word = self.word(start);
                match keyword(word) {
                    Some(token) => token,
                    None if word.eq_ignore_ascii_case("if") && self.eat_words(&["and", "only", "if"]) => {
                        Token::Binary(Iff)
                    }
                    None => {
                        let name = self.with_subscript(word)?;
                        self.literal(name)?
                    }
                }
            }
            _ => return fault(start, unexpected(first)),
        };
        Ok((start, token))
    }

    /// The next token that is not a line break.
    pub fn next_on_any_line(&mut self) -> Result<(usize, Token<'a>), Fault> {
        loop {
            match self.next()? {
                (_, Token::LineBreak) => {}
                token => return Ok(token),
            }
        }
    }

    /// Reads these words if they follow, in any case.
    fn eat_words(&mut self, words: &[&str]) -> bool {
        let mut ahead = self.clone();
        let follow = words.iter().all(|word| {
            ahead.skip_spaces();
            ahead.word(ahead.offset()).eq_ignore_ascii_case(word)
        });
        if follow {
            *self = ahead;
        }
        follow
    }

    /// The spelling of the atom that starts with `spelling`.
    fn atom(&mut self, mut spelling: Cow<'a, str>) -> Result<Cow<'a, str>, Fault> {
        self.arguments(&mut spelling)?;
        let mut ahead = self.clone();
        ahead.skip_spaces();
        let equals = ahead.offset();
        if !ahead.rest.starts_with("=>") && ahead.eat("=") {
            *self = ahead;
            if self.rest.starts_with('=') {
                return fault(equals, unexpected('='));
            }
            self.skip_spaces();
            let value = self.value()?;
            spelling.to_mut().extend(["=", value]);
            self.arguments(&mut spelling)?;
        }
        Ok(composed(spelling))
    }

    /// Appends any bracketed lists that follow without a space. They may nest, as in `on(top(a), 2)`.
    fn arguments(&mut self, spelling: &mut Cow<'a, str>) -> Result<(), Fault> {
        let mut closers = Vec::new();
        loop {
            let spaced =
                !closers.is_empty() && !self.take_while(|c| is_space(c) || is_line_break(c)).is_empty();
            let Some(c) = self.rest.chars().next().or(closers.last().map(|_| '\0')) else { return Ok(()) };
            match (c, closers.last()) {
                ('(' | '[', _) if !spaced => closers.push(if c == '(' { ')' } else { ']' }),
                (_, None) => return Ok(()),
                (',', _) => {}
                (_, Some(&closer)) if c == closer => drop(closers.pop()),
                ('\u{fffd}', _) => return fault(self.offset(), unexpected(c)),
                ('-', _) if !spaced && starts_with_hyphen(self.rest) => return fault(self.offset(), HYPHEN),
                (_, Some(closer)) => {
                    return fault(
                        self.offset(),
                        format!("expected `,` or `{closer}` in the arguments of an atom"),
                    );
                }
            }
            self.bump();
            spelling.to_mut().push(c);
            if matches!(c, '(' | '[' | ',') {
                self.take_while(|c| is_space(c) || is_line_break(c));
                spelling.to_mut().push_str(self.value()?);
            }
        }
    }

    /// An argument or a value: a name or a number.
    fn value(&mut self) -> Result<&'a str, Fault> {
        let start = self.offset();
        self.eat("-");
        match self.rest.chars().next() {
            Some(c) if c.is_alphanumeric() || c == '_' => Ok(self.word(start)),
            Some(c @ '\u{fffd}') => fault(self.offset(), unexpected(c)),
            _ => fault(start, "expected a name or a number, as in `mode(E1) = ok`"),
        }
    }

    fn quoted(&mut self, start: usize) -> Result<String, Fault> {
        let mut content = String::new();
        loop {
            let offset = self.offset();
            match self.bump().filter(|&c| !is_line_break(c)) {
                None => return fault(start, "this `\"` is never closed"),
                Some('"') => return Ok(unquoted_if_possible(&content)),
                Some(c @ '\u{fffd}') => return fault(offset, unexpected(c)),
                Some('\\') => match self.escaped() {
                    Some(c) => content.push(c),
                    None => return fault(offset, r#"the escapes are `\"`, `\\` and `\u{HEX}`"#),
                },
                Some(c) => content.push(c),
            }
        }
    }

    fn escaped(&mut self) -> Option<char> {
        if !self.eat("u{") {
            return self.bump().filter(|c| matches!(c, '"' | '\\'));
        }
        let code = u32::from_str_radix(self.take_while(|c| c.is_ascii_hexdigit()), 16).ok()?;
        char::from_u32(code).filter(|_| self.eat("}"))
    }

    /// Reads to the end of the word that began at `start`. A full stop after it is not part of it.
    fn word(&mut self, start: usize) -> &'a str {
        self.take_while(continues_name);
        let word = self.text[start..self.offset()].trim_end_matches('.');
        self.rest = &self.text[start + word.len()..];
        word
    }

    fn skip_spaces(&mut self) {
        loop {
            self.take_while(|c| is_space(c) || c == '$');
            let Some(Ok((Command::Layout, length))) = latex::command(self.rest) else { return };
            self.rest = &self.rest[length..];
        }
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn bump(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let first = chars.next();
        self.rest = chars.as_str();
        first
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).inspect(|rest| self.rest = rest).is_some()
    }
}

/// Includes what editors leave unseen: byte-order and direction marks, zero-width spaces, the DOS end of file.
fn is_space(c: char) -> bool {
    c.is_whitespace() && !is_line_break(c)
        || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}')
}
