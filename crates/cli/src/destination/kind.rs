//! Tells whether an existing file is of the kind that an output writes.
//!
//! Proofs apart, a kind is known by the opening that backjump gives it. So a formula, page or table that came from
//! elsewhere is of another kind.
//!
//! Invariant: whatever any release wrote for a kind, and every prefix of it, is of that kind. Openings are only
//! ever added.

use super::{compress, proof_kind};
use backjump_proof::Format;
use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

/// How much of a file is looked at first.
const OPENING: u64 = 1 << 16;

const COMPARISON_PAGE: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>"#;

const EXPLANATION_PAGE: &str = r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>backjump explain"#;

const JOURNAL_FORMAT: &str = r#""backjump-compare-runs""#;

/// What an output writes.
#[derive(Clone, Copy)]
pub enum Kind {
    /// A proof in this format, which may replace one in any format.
    Proof(Format),
    Answer,
    Formula,
    Simplified,
    Reconstruction,
    Cubes,
    Page,
    Plot,
    Graph,
    Table,
    Json,
    Journal,
}

/// What an output finds in its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contents {
    /// Nothing, or its own kind.
    Replaceable,
    /// Clauses and no more: a formula without a header, or a text proof that neither deletes nor ends.
    Clauses,
    /// Something to keep, for this reason.
    Foreign(&'static str),
}

pub const ANOTHER_KIND: Contents = Contents::Foreign("it holds a file of another kind");

impl Kind {
    fn openings(self) -> &'static [&'static str] {
        match self {
            Self::Proof(_) | Self::Json => &[],
            Self::Answer => &["s SATISFIABLE\n", "s UNSATISFIABLE\n", "s UNKNOWN\n", "c UNKNOWN\n"],
            Self::Formula => &["c backjump generate "],
            Self::Simplified => &["c backjump simplify: "],
            Self::Reconstruction => &["backjump reconstruction "],
            Self::Cubes => &["p inccnf\nc cubes: "],
            Self::Page => &[COMPARISON_PAGE, EXPLANATION_PAGE],
            Self::Plot => &[r#"<svg xmlns="http://www.w3.org/2000/svg" class="plot" width="#],
            Self::Graph => &["digraph explanation {\n  graph [label="],
            Self::Table => &["instance,solver,variables,clauses,status,", "k,variables,clauses,ratio,sat,"],
            Self::Journal => &[r#"{"format":"backjump-compare-runs""#],
        }
    }

    /// Looks at the regular or missing file at `path`, and into it if it is compressed.
    pub(super) fn inspect(self, path: &Path) -> io::Result<Contents> {
        if matches!(self, Self::Proof(_)) && proof_kind::is_named_as_formula(path) {
            return Ok(Contents::Foreign("it is named like a formula"));
        }
        let file = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Contents::Replaceable),
            file => file?,
        };
        let mut opening = Vec::new();
        let mut rest = backjump_dimacs::decompress(file);
        let is_intact = rest.as_mut().is_ok_and(|rest| rest.take(OPENING).read_to_end(&mut opening).is_ok());
        let is_unreadable = opening.len() < compress::LONGEST_HEADER;
        Ok(match (self, rest) {
            _ if opening.is_empty() && is_intact => Contents::Replaceable,
            // Only a proof is ever cut off so early that its archive gives up nothing.
            (Self::Proof(_), _) if is_unreadable && compress::is_stump(path, is_intact) => {
                Contents::Replaceable
            }
            _ if opening.is_empty() => ANOTHER_KIND,
            (Self::Proof(format), Ok(rest)) => {
                proof_kind::inspect(&opening, BufReader::new(Cursor::new(&opening).chain(rest)), path, format)
            }
            _ if self.opens(&opening) => Contents::Replaceable,
            _ => ANOTHER_KIND,
        })
    }

    fn opens(self, found: &[u8]) -> bool {
        // A journal is read back as JSON, so it may have been through an editor.
        let is_journal = || {
            let text = String::from_utf8_lossy(found);
            text.trim_start_matches('\u{feff}')
                .trim_start()
                .lines()
                .take(1)
                .any(|line| line.contains(JOURNAL_FORMAT))
        };
        let agrees = |opening: &&str| opening.bytes().zip(found).all(|(ours, &theirs)| ours == theirs);
        self.openings().iter().any(agrees) || matches!(self, Self::Journal) && is_journal()
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Proof(_) => "a proof",
            Self::Answer => "the answer",
            Self::Formula => "a generated formula",
            Self::Simplified => "a simplified formula",
            Self::Reconstruction => "a reconstruction",
            Self::Cubes => "cubes",
            Self::Page => "a page",
            Self::Plot => "a plot",
            Self::Graph => "a graph",
            Self::Table => "a table",
            Self::Json => "JSON",
            Self::Journal => "saved runs",
        })
    }
}
