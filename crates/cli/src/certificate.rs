//! Tells what kind of certificate a file is, and reads the model in it.
//!
//! Soundness does not rest on the guess: a model is checked as a model, and a proof as a proof.

use anyhow::{Context, Result, bail};
use backjump_core::Lit;
use backjump_dimacs::Status;
use std::io::{self, BufRead, BufReader, Cursor, Read};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Empty,
    Formula,
    Proof,
    /// A 0 alone: the empty clause, or the model of nothing.
    Zero,
    /// One list of literals. As a proof it would lack the empty clause.
    Literals,
    JsonObject,
    JsonArray,
    /// What a solver prints, with `s` and `v` lines or as MiniSat's result file.
    Output,
}

/// The kind of certificate in `source`, and the whole stream again.
pub fn recognise(source: impl Read) -> io::Result<(Kind, impl Read)> {
    let mut opening = Opening { source: BufReader::new(source), passed: Vec::new() };
    let kind = match opening.skip_to_word()? {
        None => Kind::Empty,
        Some(b'a' | b'd') => Kind::Proof,
        Some(b'-' | b'0'..=b'9') => opening.numbers()?,
        Some(b'p') if opening.is_pseudo_boolean()? => Kind::Proof,
        Some(b'p') => Kind::Formula,
        Some(b'{') => Kind::JsonObject,
        // A solver's log may start with a bracket too.
        Some(b'[') if opening.skip(is_in_array)?.is_none() => Kind::JsonArray,
        Some(_) => Kind::Output,
    };
    Ok((kind, Cursor::new(opening.passed).chain(opening.source)))
}

fn is_in_array(byte: u8) -> bool {
    byte.is_ascii_digit() || byte.is_ascii_whitespace() || b"[],-".contains(&byte)
}

/// A stream, and the bytes that have been taken from it.
struct Opening<R> {
    source: R,
    passed: Vec<u8>,
}

impl<R: BufRead> Opening<R> {
    /// Passes the bytes that are `wanted`, and returns the one after them.
    fn skip(&mut self, wanted: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        loop {
            match self.source.fill_buf()?.first().copied() {
                Some(byte) if wanted(byte) => self.passed.push(byte),
                next => return Ok(next),
            }
            self.source.consume(1);
        }
    }

    /// Passes blanks and comments, and returns the first byte of the next word.
    fn skip_to_word(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.skip(|byte| byte.is_ascii_whitespace())? {
                Some(b'c') => self.skip(|byte| !matches!(byte, b'\n' | b'\r'))?,
                next => return Ok(next),
            };
        }
    }

    fn is_pseudo_boolean(&mut self) -> io::Result<bool> {
        let start = self.passed.len();
        self.skip(|byte| !byte.is_ascii_whitespace())?;
        Ok(self.passed[start..] == *b"pseudo-Boolean")
    }

    /// Tells a text proof from a bare model: only a proof has a deletion, or more numbers after a 0.
    fn numbers(&mut self) -> io::Result<Kind> {
        let (mut lits, mut ended) = (0_u64, false);
        loop {
            match self.skip_to_word()? {
                None if lits == 0 => return Ok(Kind::Zero),
                None => return Ok(Kind::Literals),
                Some(b's' | b'S' | b'v') => return Ok(Kind::Output),
                Some(first) if ended || first == b'd' => return Ok(Kind::Proof),
                Some(_) => {}
            }
            let start = self.passed.len();
            self.skip(|byte| !byte.is_ascii_whitespace())?;
            ended = self.passed[start..] == *b"0";
            lits += u64::from(!ended);
        }
    }
}

/// The literals of the model in a certificate of this kind.
pub fn model(kind: Kind, certificate: impl Read) -> Result<Vec<Lit>> {
    #[derive(serde::Deserialize)]
    struct Answer {
        model: Option<Vec<i32>>,
    }
    let numbers: Vec<i32> = match kind {
        Kind::JsonArray => serde_json::from_reader(BufReader::new(certificate))?,
        Kind::JsonObject => {
            let answer: Answer = serde_json::from_reader(BufReader::new(certificate))?;
            answer.model.context("the JSON object has no model")?
        }
        _ => return model_of_output(certificate),
    };
    Ok(numbers.into_iter().map(Lit::from_dimacs).collect::<Result<_, _>>()?)
}

fn model_of_output(output: impl Read) -> Result<Vec<Lit>> {
    let answer = backjump_dimacs::read_answer(output)?;
    match answer.status() {
        Status::Satisfiable => {
            Ok(answer.lits().context("the output has no `v` lines with a model")?.to_vec())
        }
        Status::Unsatisfiable => bail!("`s UNSATISFIABLE` is only a claim: check the solver's proof"),
        Status::Unknown => bail!("`s UNKNOWN` claims nothing"),
    }
}
