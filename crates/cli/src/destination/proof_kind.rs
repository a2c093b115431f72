//! Tells a proof, whole or cut anywhere, from other files. DRAT and LRAT have no header, so this goes by their
//! grammar.
//!
//! Text DRAT that neither deletes a clause nor reaches the empty one reads just like a formula without a header.
//! The file's name, the format asked for and at last the formula itself decide that case.

use super::compress;
use super::kind::{ANOTHER_KIND, Contents};
use backjump_proof::Format;
use std::collections::HashSet;
use std::io::{BufRead, Read};
use std::path::Path;

/// The last line of a text proof that could otherwise pass for a formula.
pub const NO_REFUTATION: &[u8] = b"c backjump: this proof ends without a refutation\n";

const FORMULA_EXTENSIONS: [&str; 6] = ["cnf", "icnf", "dimacs", "wcnf", "qdimacs", "gcnf"];
const PROOF_WORDS: [&str; 6] = ["drat", "lrat", "drup", "rup", "proof", "prf"];
/// Lines that must be well formed, if the file has as many, even when the first already shows a proof.
const ENOUGH_LINES: usize = 1000;
const LONGEST_LINE: u64 = 1 << 20;

pub fn is_named_as_formula(path: &Path) -> bool {
    let plain = if compress::is_named_as_archive(path) { path.with_extension("") } else { path.into() };
    plain
        .extension()
        .is_some_and(|found| FORMULA_EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

pub fn is_named_as_proof(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.split(|c: char| !c.is_ascii_alphabetic()).any(|word| PROOF_WORDS.contains(&word))
}

/// What a proof in `format` finds at `path`, whose bytes are `whole` and start with `opening`.
pub fn inspect(opening: &[u8], whole: impl BufRead, path: &Path, format: Format) -> Contents {
    if is_binary_proof(opening) || is_pseudo_boolean(opening) {
        return Contents::Replaceable;
    }
    match read_text(whole) {
        Text::Proof => Contents::Replaceable,
        Text::Other => ANOTHER_KIND,
        Text::Clauses | Text::Torn if is_named_as_proof(path) => Contents::Replaceable,
        Text::Clauses | Text::Torn if format.is_binary() => Contents::Foreign("it may hold a formula"),
        Text::Torn => Contents::Replaceable,
        Text::Clauses => Contents::Clauses,
    }
}

/// `p` alone is more likely a formula that was cut off.
fn is_pseudo_boolean(opening: &[u8]) -> bool {
    opening.len() > 1
        && b"pseudo-Boolean proof version ".iter().zip(opening).all(|(ours, theirs)| ours == theirs)
}

/// A step is `a` or `d`, then numbers, then a zero byte. An addition in LRAT has a second list of numbers.
fn is_binary_proof(opening: &[u8]) -> bool {
    let [b'a' | b'd', first_step @ ..] = opening else { return false };
    if !first_step.contains(&0) {
        return is_torn_step(first_step);
    }
    [false, true].into_iter().any(|is_lrat| {
        let mut lists = opening.split_inclusive(|&byte| byte == 0);
        while let Some(list) = lists.next() {
            match list[0] {
                b'a' if is_lrat => drop(lists.next()),
                b'a' | b'd' => {}
                _ => return false,
            }
        }
        true
    })
}

/// Any note that starts with `a` or `d` reads as numbers, but it is printable words, or it repeats a number.
fn is_torn_step(numbers: &[u8]) -> bool {
    let is_text = |text: &str| text.chars().all(|c| c.is_whitespace() || !c.is_control());
    let has_word = |text: &str| text.len() > 1 && text.chars().any(char::is_alphabetic);
    let mut seen = HashSet::new();
    // The first number may be a clause's identifier, and equal to a literal.
    let mut literals = numbers.split_inclusive(|&byte| byte < 0x80).skip(1);
    !str::from_utf8(numbers).is_ok_and(|text| is_text(text) && has_word(text))
        && literals.all(|number| seen.insert(number))
}

#[derive(Debug, PartialEq)]
enum Text {
    Proof,
    /// Only clauses, spelled as a solver spells them.
    Clauses,
    /// The same, and the last is cut off.
    Torn,
    Other,
}

#[derive(PartialEq)]
enum Line {
    Clause,
    EmptyClause,
    Deletion,
    Lrat,
    Comment,
}

fn read_text(mut source: impl BufRead) -> Text {
    let (mut is_proof, mut has_comments, mut has_clauses, mut has_lrat) = (false, false, false, false);
    let mut ends_refuted = false;
    let mut bytes = Vec::new();
    for count in 0.. {
        bytes.clear();
        // An archive that is cut off ends here.
        let _ = source.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes);
        if bytes.is_empty() || is_proof && count >= ENOUGH_LINES {
            break;
        }
        let line = classify(bytes.strip_suffix(b"\n").unwrap_or(&bytes));
        if !bytes.ends_with(b"\n") && (is_proof || line.is_none()) {
            let is_step = bytes.iter().all(|byte| b"0123456789- d".contains(byte));
            return match (is_step, is_proof, has_comments) {
                (true, true, _) => Text::Proof,
                (true, false, false) => Text::Torn,
                _ => Text::Other,
            };
        }
        let Some(line) = line else { return Text::Other };
        ends_refuted = line == Line::EmptyClause;
        has_clauses |= matches!(line, Line::Clause | Line::EmptyClause);
        has_lrat |= line == Line::Lrat;
        has_comments |= line == Line::Comment;
        is_proof |= matches!(line, Line::Deletion | Line::Lrat) || bytes == NO_REFUTATION;
        if has_clauses && has_lrat {
            return Text::Other;
        }
    }
    match (is_proof, has_comments, ends_refuted) {
        (true, ..) | (_, false, true) => Text::Proof,
        (_, false, false) => Text::Clauses,
        (_, true, _) => Text::Other,
    }
}

fn classify(line: &[u8]) -> Option<Line> {
    if line == b"c" || line.starts_with(b"c ") {
        return Some(Line::Comment);
    }
    let numbers = |text: &str| text.split(' ').map(|word| word.parse().ok()).collect::<Option<Vec<i64>>>();
    let line = str::from_utf8(line).ok()?;
    if let Some((id, deleted)) = line.split_once("d ") {
        let has_id = id.strip_suffix(' ').is_some_and(|id| id.parse::<u64>().is_ok());
        return (numbers(deleted)?.ends_with(&[0]) && (id.is_empty() || has_id)).then_some(Line::Deletion);
    }
    match numbers(line)?.split(|&number| number == 0).collect::<Vec<_>>()[..] {
        [[], []] => Some(Line::EmptyClause),
        [_, []] => Some(Line::Clause),
        [&[id @ 1..=i64::MAX, ..], hints, []] => {
            hints.iter().all(|hint| hint.unsigned_abs() < id.unsigned_abs()).then_some(Line::Lrat)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use backjump_core::Solver;
    use backjump_proof::{Buffer, Writer};

    fn inspected(bytes: &[u8], name: &str, format: Format) -> Contents {
        inspect(bytes, bytes, Path::new(name), format)
    }

    #[test]
    fn every_prefix_of_a_proof_is_a_proof() {
        for format in [Format::DratBinary, Format::DratText, Format::LratBinary, Format::LratText] {
            let (buffer, mut solver) = (Buffer::new(), backjump_dpll::Dpll::new());
            solver.set_proof(Box::new(Writer::new(buffer.clone(), format)));
            solver.add_cnf(&backjump_generate::pigeonhole(4, 3).unwrap());
            solver.solve();
            let proof = buffer.bytes();
            assert_eq!(inspected(&proof, "out", Format::DratBinary), Contents::Replaceable);
            for length in 1..proof.len() {
                let prefix = &proof[..length];
                assert_eq!(inspected(prefix, "p.drat", format), Contents::Replaceable, "{format} {prefix:?}");
                assert!(
                    !matches!(inspected(prefix, "out", format), Contents::Foreign(_)),
                    "{format} {prefix:?}"
                );
            }
        }
    }

    #[test]
    fn other_files_are_none_whatever_their_name() {
        let others: [&[u8]; 14] = [
            b"do not delete\n",
            b"a note",
            b"donn\xe9es \xe0 garder\n",
            b"d\0o\0n\0e\0",
            b"a.cnf\0\0\0\0\0",
            b"c only a comment\n",
            b"c a formula\n1 2 0\n",
            b"1  2 0\r\n",
            b"1 2 0 -1 2 0\n",
            b"p cnf 1 1\n1 0\n",
            b"s SATISFIABLE\nv 1 0\n",
            b"0\n1\n2\n",
            b"a 1 2 0\n",
            b"\n",
        ];
        for other in others {
            assert_eq!(
                inspected(other, "p.drat", Format::DratText),
                ANOTHER_KIND,
                "{}",
                other.escape_ascii()
            );
        }
    }
}
