//! An operator-precedence parser (Dijkstra's shunting yard) for the infix and prefix forms, calls and sets.
//!
//! Invariant: whatever is unfinished waits on an explicit stack, so depth costs heap and no call stack.

use super::decode::decode;
use super::error::{Fault, ParseError, fault};
use super::hints;
use super::lexer::{Lexer, Token};
use crate::{Bound, Connective, Formula, Kind};
use std::str::FromStr;

impl Formula {
    /// Reads a formula. Each line, and each part between `;`, is a conjunct, and `#` starts a comment.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        Ok(Self::all(conjuncts(text)?.into_iter().map(|(formula, _)| formula)))
    }

    /// Reads a formula from the contents of a file in UTF-8, UTF-16 or UTF-32.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ParseError> {
        Self::parse(&decode(bytes))
    }
}

impl FromStr for Formula {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::parse(text)
    }
}

/// Where a conjunct stands in the text, its label included.
pub(super) struct Place {
    pub label: Option<String>,
    pub start: usize,
    pub end: usize,
}

pub(super) fn conjuncts(text: &str) -> Result<Vec<(Formula, Place)>, ParseError> {
    let (operands, operators, groups) = Default::default();
    let parser = Parser { lexer: Lexer::new(text), operands, operators, groups, last_closer: None };
    parser.conjuncts().map_err(|fault| ParseError::new(text, fault))
}

/// An operator that waits for its last operand.
enum Operator {
    Not,
    Binary(Connective, Formula),
}

/// An open bracket.
struct Group {
    offset: usize,
    closer: char,
    form: Form,
    /// The heights of the two stacks when it was opened.
    operands: usize,
    operators: usize,
    /// Where its head ends, in a prefix form.
    body: usize,
}

#[derive(Clone, Copy)]
enum Form {
    /// `(a & b)`
    Plain,
    /// `atmost(1, a, b)`
    Call(Bound),
    /// `(and a b)`
    Prefix(Connective),
    /// `(atmost 1 a b)`
    PrefixCardinality(Bound),
    /// `And(a, b)`
    Function(Connective),
    /// `{a, !b}`, and whether it has a set in it so far.
    Set { has_sets: bool },
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    /// The finished operands of each open group, or else the finished conjunct.
    operands: Vec<Formula>,
    operators: Vec<Operator>,
    groups: Vec<Group>,
    /// The bracket that the last token was, if it closed one.
    last_closer: Option<char>,
}

impl<'a> Parser<'a> {
    fn conjuncts(mut self) -> Result<Vec<(Formula, Place)>, Fault> {
        let mut conjuncts = Vec::new();
        loop {
            self.lexer.skip_blank();
            let start = self.lexer.offset();
            let label = self.lexer.label();
            let mut ahead = self.lexer.clone();
            match ahead.next()? {
                (_, Token::Semicolon | Token::LineBreak) if label.is_none() => self.lexer = ahead,
                (_, Token::End) if label.is_none() && conjuncts.is_empty() => {
                    return fault(0, "there is no formula");
                }
                (_, Token::End) if label.is_none() => return Ok(conjuncts),
                _ => {
                    let (formula, end) = self.conjunct(!conjuncts.is_empty())?;
                    conjuncts.push((formula, Place { label, start, end }));
                }
            }
        }
    }

    /// Reads a conjunct and what ends it. Returns where its last token ends.
    fn conjunct(&mut self, has_predecessor: bool) -> Result<(Formula, usize), Fault> {
        let mut current = None;
        loop {
            let end_of_last = self.lexer.offset();
            let line_may_end = current.is_some() && self.groups.is_empty();
            let (offset, token) =
                if line_may_end { self.lexer.next()? } else { self.lexer.next_on_any_line()? };
            let at_end = matches!(token, Token::End);
            if let Some(group) = self.groups.last().filter(|_| at_end) {
                return fault(
                    group.offset,
                    format!("this bracket is never closed: expected `{}`", group.closer),
                );
            }
            let closer = if let Token::Close(closer) = token { Some(closer) } else { None };
            current = match current {
                Some(operand) => self.after_operand(operand, offset, token)?,
                None => self.operand(if at_end { end_of_last } else { offset }, token, has_predecessor)?,
            };
            self.last_closer = closer;
            if self.in_prefix_form() {
                current.take().into_iter().for_each(|operand| self.finish(operand));
            }
            if self.groups.is_empty()
                && let Some(conjunct) = self.operands.pop()
            {
                return Ok((conjunct, end_of_last));
            }
        }
    }

    /// Takes a token where an operand is due, and returns the operand if that completes one.
    fn operand(
        &mut self,
        offset: usize,
        token: Token<'a>,
        has_predecessor: bool,
    ) -> Result<Option<Formula>, Fault> {
        let starts_conjunct = self.groups.is_empty() && self.operators.is_empty();
        let in_set = self.groups.last().is_some_and(|group| matches!(group.form, Form::Set { .. }));
        match token {
            // Not interned here: `Dag` does that, and a second hash table costs more than the copies.
            Token::Atom(name) => return Ok(Some(Formula::new(Kind::Atom(name.into())))),
            Token::Negated(name) => return Ok(Some(!Formula::new(Kind::Atom(name.into())))),
            Token::EmptySet if in_set => return Ok(Some(Formula::constant(false))),
            Token::EmptySet => return fault(offset, EMPTY_SET),
            Token::Constant(value) => return Ok(Some(Formula::constant(value))),
            Token::Not => self.operators.push(Operator::Not),
            Token::Overline => {
                self.operators.push(Operator::Not);
                self.open(offset, '}', Form::Plain);
            }
            Token::Open('}') => self.open(offset, '}', Form::Set { has_sets: false }),
            Token::Open(closer) => {
                let is_expected = self.in_prefix_form() || self.follows_prefix_not(offset);
                if let Some(name) = (closer == ')').then(|| self.lexer.prefix_atom(is_expected)).flatten() {
                    return Ok(Some(Formula::new(Kind::Atom(name.into()))));
                }
                let form = self.form_of_group()?;
                self.open(offset, closer, form);
            }
            Token::Cardinality(bound) => return self.call(offset, bound),
            Token::Close(closer) if (in_set || self.in_prefix_form()) && self.waiting_operators() == 0 => {
                return self.close(offset, closer).map(Some);
            }
            Token::Binary(connective) if self.is_function(offset) => {
                let (bracket, _) = self.lexer.next()?;
                self.open(bracket, ')', Form::Function(connective));
            }
            Token::Binary(_)
                if starts_conjunct && !has_predecessor && self.is_word_before_bracket(offset) =>
            {
                return fault(
                    offset,
                    "expected a formula: a call has no space before its bracket, as in `And(a, b)`",
                );
            }
            Token::Binary(_) if starts_conjunct && has_predecessor => {
                return fault(
                    offset,
                    "expected a formula: to continue a line, put the connective at its end",
                );
            }
            Token::Number(_) if in_set => {
                return fault(offset, "a name starts with a letter: write `x1` for variable 1");
            }
            Token::Number(_) => {
                return fault(
                    offset,
                    "a name starts with a letter, and the constants are `true` and `false`",
                );
            }
            Token::End => return fault(offset, "expected a formula after this"),
            _ => return fault(offset, "expected a formula"),
        }
        Ok(None)
    }

    /// Takes the token that follows `operand`, and returns a larger operand if that completes one.
    fn after_operand(
        &mut self,
        operand: Formula,
        offset: usize,
        token: Token<'a>,
    ) -> Result<Option<Formula>, Fault> {
        if matches!(token, Token::Comma) {
            self.reread_as_function();
        }
        if let Some(hint) = self.hint_after_operand(&operand, offset, &token) {
            return Err(hint);
        }
        match (token, self.groups.last().map(|group| group.form)) {
            (Token::Comma, None) if self.last_closer == Some('}') => self.finish(operand),
            (Token::Binary(connective), _) => {
                let left = self.reduce(operand, Some(connective));
                self.operators.push(Operator::Binary(connective, left));
            }
            (Token::Close(closer), _) => {
                self.finish(operand);
                return self.close(offset, closer).map(Some);
            }
            (Token::Comma, Some(Form::Call(_) | Form::Function(_) | Form::Set { .. }))
            | (Token::Semicolon | Token::LineBreak | Token::End, None) => {
                self.finish(operand);
            }
            (_, Some(Form::Call(_) | Form::Function(_) | Form::Set { .. })) => {
                return fault(offset, "expected a connective, `,` or a closing bracket");
            }
            (Token::Comma, Some(_)) => {
                return fault(
                    offset,
                    "expected a connective or a closing bracket; a clause is `(p | !q)` or `{p, !q}`",
                );
            }
            (_, Some(_)) => return fault(offset, "expected a connective or a closing bracket"),
            (Token::Comma, None) => {
                return fault(offset, "expected a connective: `&` or `;` joins formulas, and `|` literals");
            }
            (Token::Open('}'), None) => return fault(offset, "expected a connective, or `,` between sets"),
            (Token::Open(_), None) => {
                return fault(
                    offset,
                    "expected a connective; an atom's arguments follow its name without a space",
                );
            }
            (_, None) => return fault(offset, "expected a connective, such as `&`, `|` or `->`"),
        }
        Ok(None)
    }

    /// What was probably meant by a token that cannot follow an operand.
    fn hint_after_operand(&self, operand: &Formula, offset: usize, token: &Token<'a>) -> Option<Fault> {
        let here = |hint: &str| Some(Fault(offset, hint.into()));
        let name = if let Kind::Atom(name) = operand.kind() { Some(name) } else { None };
        let is_if = name.is_some_and(|name| name.eq_ignore_ascii_case("if"));
        if is_if && matches!(token, Token::Atom(_) | Token::Not) {
            return here(hints::IF_THEN);
        }
        if let Token::Atom(word) = token
            && let Some(hint) = hints::foreign_connective(word)
        {
            return here(hint);
        }
        let starts_conjunct = self.groups.is_empty() && self.operators.is_empty();
        let is_like_label = name.is_some() && starts_conjunct && matches!(self.last_closer, Some(')' | ']'));
        let text = self.lexer.text_from(offset);
        match token {
            Token::Atom(_) | Token::Negated(_) | Token::Not | Token::Open(_) if is_like_label => {
                here(hints::BRACKETED_LABEL)
            }
            Token::Not if text.starts_with(['-', '−']) => here(hints::HYPHEN),
            Token::Atom(_) | Token::Number(_) => hints::after_words(offset, text),
            _ => None,
        }
    }

    /// Whether the connective at `offset`, which has just been read, is a word with a bracket right after it.
    fn is_function(&self, offset: usize) -> bool {
        self.is_word_before_bracket(offset) && self.lexer.text_from(self.lexer.offset()).starts_with('(')
    }

    /// The same, with any spaces between them.
    fn is_word_before_bracket(&self, offset: usize) -> bool {
        self.lexer.text_from(offset).starts_with(char::is_alphabetic)
            && self.lexer.text_from(self.lexer.offset()).trim_start().starts_with('(')
    }

    /// Whether the bracket at `offset` is the operand of `(not`.
    fn follows_prefix_not(&self, offset: usize) -> bool {
        self.groups.last().is_some_and(|group| {
            let head = &self.lexer.text_from(group.body)[..offset - group.body];
            head.len() < 8 && head.trim().eq_ignore_ascii_case("not")
        })
    }

    /// `(And(a, b))` begins like the prefix form `(and (a) b)`. Only the comma shows that it is a call in brackets.
    fn reread_as_function(&mut self) {
        if let [.., outer, inner] = &mut self.groups[..]
            && let (Form::Prefix(connective), Form::Plain) = (outer.form, inner.form)
            && outer.body == inner.offset
        {
            (outer.form, inner.form) = (Form::Plain, Form::Function(connective));
        }
    }

    /// Applies the waiting operators of this group that bind before `next`, or all of them.
    fn reduce(&mut self, mut operand: Formula, next: Option<Connective>) -> Formula {
        let binds = |operator: &mut Operator| match (operator, next) {
            (Operator::Binary(connective, _), Some(next)) => connective.groups_before(next),
            _ => true,
        };
        for _ in 0..self.waiting_operators() {
            operand = match self.operators.pop_if(binds) {
                Some(Operator::Not) => !operand,
                Some(Operator::Binary(connective, left)) => Formula::binary(connective, left, operand),
                None => break,
            };
        }
        operand
    }

    fn finish(&mut self, operand: Formula) {
        let operand = self.reduce(operand, None);
        self.operands.push(operand);
    }

    fn waiting_operators(&self) -> usize {
        self.operators.len() - self.groups.last().map_or(0, |group| group.operators)
    }

    fn in_prefix_form(&self) -> bool {
        self.groups
            .last()
            .is_some_and(|group| matches!(group.form, Form::Prefix(_) | Form::PrefixCardinality(_)))
    }

    /// Reads the head of a prefix form, if one follows the opening bracket.
    fn form_of_group(&mut self) -> Result<Form, Fault> {
        let mut ahead = self.lexer.clone();
        let form = match ahead.next_on_any_line()?.1 {
            Token::Binary(connective) => Form::Prefix(connective),
            Token::Cardinality(bound) => match ahead.next_on_any_line()? {
                (offset, Token::Number(digits)) => Form::PrefixCardinality(bound(count(offset, digits)?)),
                _ => return Ok(Form::Plain),
            },
            _ => return Ok(Form::Plain),
        };
        self.lexer = ahead;
        Ok(form)
    }

    /// Reads the `(2,` that follows `atmost`, `atleast` or `exactly`.
    fn call(&mut self, keyword: usize, bound: fn(usize) -> Bound) -> Result<Option<Formula>, Fault> {
        const USAGE: &str =
            "a cardinality constraint is a number and then formulas, as in `atmost(2, a, b, c)`";
        let (bracket, Token::Open(closer)) = self.lexer.next()? else { return fault(keyword, USAGE) };
        match self.lexer.next_on_any_line()? {
            (offset, Token::Number(digits)) => {
                self.open(bracket, closer, Form::Call(bound(count(offset, digits)?)))
            }
            (offset, _) => return fault(offset, USAGE),
        }
        match self.lexer.next_on_any_line()? {
            (_, Token::Comma | Token::Semicolon) => Ok(None),
            (offset, Token::Close(closer)) => self.close(offset, closer).map(Some),
            (offset, _) => fault(offset, USAGE),
        }
    }

    fn open(&mut self, offset: usize, closer: char, form: Form) {
        let (operands, operators) = (self.operands.len(), self.operators.len());
        self.groups.push(Group { offset, closer, form, operands, operators, body: self.lexer.offset() });
    }

    fn close(&mut self, offset: usize, closer: char) -> Result<Formula, Fault> {
        let group = match self.groups.pop() {
            Some(group) if group.closer == closer => group,
            Some(group) => return fault(offset, format!("expected `{}`", group.closer)),
            None => return fault(offset, format!("this `{closer}` closes nothing")),
        };
        if let Form::Set { has_sets } = group.form {
            return self.close_set(&group, has_sets);
        }
        let operands = self.operands.drain(group.operands..);
        Ok(match group.form {
            Form::Set { .. } => unreachable!("a set is closed above"),
            // A line that begins `or(a & b)` more likely goes on from the last one.
            Form::Function(_) if operands.len() < 2 => {
                return fault(group.offset, "this call takes two operands or more");
            }
            Form::Plain | Form::Prefix(Connective::And) | Form::Function(Connective::And) => {
                Formula::all(operands)
            }
            Form::Prefix(Connective::Or) | Form::Function(Connective::Or) => Formula::any(operands),
            Form::Call(bound) | Form::PrefixCardinality(bound) => Formula::cardinality(bound, operands),
            Form::Prefix(connective) | Form::Function(connective) => {
                let joined = match (connective, operands.len()) {
                    (_, 0 | 1) | (Connective::Iff, 3..) => None,
                    (Connective::Implies, _) => operands.rev().reduce(|right, left| left.implies(right)),
                    _ => operands.reduce(|left, right| Formula::binary(connective, left, right)),
                };
                joined.ok_or_else(|| Fault(group.offset, "this prefix form takes two operands".into()))?
            }
        })
    }

    /// A set of literals is a clause. Any other is a set of formulas or clauses, which must all hold.
    fn close_set(&mut self, group: &Group, has_sets: bool) -> Result<Formula, Fault> {
        let members = self.operands.split_off(group.operands);
        let is_literal = |member: &Formula| match member.kind() {
            Kind::Not(atom) => matches!(atom.kind(), Kind::Atom(_)),
            kind => matches!(kind, Kind::Atom(_)),
        };
        let is_clause = !has_sets && members.iter().all(is_literal);
        match self.groups.last_mut().map(|outer| &mut outer.form) {
            Some(Form::Set { has_sets }) if is_clause => *has_sets = true,
            Some(Form::Set { .. }) => {
                return fault(group.offset, "a set within a set is a clause, and has only literals");
            }
            _ if members.is_empty() => return fault(group.offset, EMPTY_SET),
            _ => {}
        }
        Ok(if is_clause { Formula::any(members) } else { Formula::all(members) })
    }
}

const EMPTY_SET: &str =
    "an empty set could be either: write `□` for the empty clause, or `true` for no clauses";

fn count(offset: usize, digits: &str) -> Result<usize, Fault> {
    digits.parse().or_else(|_| fault(offset, format!("expected a whole number up to {}", usize::MAX)))
}
