//! Tells a proof's format from its opening, since DRAT and LRAT have no header.
//!
//! The first line of a text proof nearly always settles it. Binary is harder: the hints 50 and -48 are the
//! bytes `d` and `a`, so LRAT can look like DRAT for a while. The opening is then read both ways. The reading
//! that gets further wins, and on a tie the proof is LRAT if its steps hold as such.
//!
//! Soundness does not rest on the guess: a proof is verified in full in whichever format is chosen.

use super::parser::{Action, BYTE_ORDER_MARK, Parser};
use super::{CheckError, Goal, Report, lrat};
use crate::Format;
use backjump_core::Cnf;
use std::cmp::Ordering;
use std::io::Read;

const FIRST_LOOK: usize = 1 << 12;
/// This many additions that parse both ways are no accident.
const ENOUGH_ADDITIONS: usize = 8;

/// The format of a proof for `cnf`, and the bytes that were read to find it.
pub(super) fn format(proof: &mut dyn Read, cnf: &Cnf) -> Result<(Format, Vec<u8>), CheckError> {
    let mut opening = Vec::new();
    loop {
        let wanted = FIRST_LOOK.max(opening.len());
        let read = proof.take(wanted as u64).read_to_end(&mut opening).map_err(CheckError::Io)?;
        if opening.starts_with(crate::veripb::HEADER.as_bytes()) {
            return Err(CheckError::PseudoBoolean);
        }
        if let Some(format) = guess(&opening, read < wanted, cnf) {
            return Ok((format, opening));
        }
    }
}

/// `None` asks for a longer opening, and is never the answer for a `whole` proof.
fn guess(opening: &[u8], whole: bool, cnf: &Cnf) -> Option<Format> {
    let (drat, lrat) = if is_binary(opening, whole) {
        (Format::DratBinary, Format::LratBinary)
    } else if let Some(format) = by_first_line(opening, whole, cnf.num_clauses() as u64) {
        return Some(format);
    } else {
        (Format::DratText, Format::LratText)
    };
    let [as_drat, as_lrat] = [drat, lrat].map(|format| Reading::of(opening, format));
    let is_lrat = match as_lrat.reach.cmp(&as_drat.reach) {
        Ordering::Equal if whole && as_drat.failed != as_lrat.failed => as_drat.failed,
        Ordering::Equal
            if !whole && as_lrat.reach == opening.len() as u64 && as_lrat.additions < ENOUGH_ADDITIONS =>
        {
            return None;
        }
        Ordering::Equal => holds_as_lrat(opening, lrat, cnf),
        order => order.is_gt(),
    };
    Some(if is_lrat { lrat } else { drat })
}

fn holds_as_lrat(mut opening: &[u8], format: Format, cnf: &Cnf) -> bool {
    let mut report = Report::new(format, cnf);
    let result = lrat::check(cnf, Parser::new(&mut opening, format), Goal::Derivation, &mut report);
    !matches!(result, Err(CheckError::Step { .. })) && report.additions + report.deletions > 0
}

fn is_binary(opening: &[u8], whole: bool) -> bool {
    match opening {
        [b'a', ..] => true,
        // No text has a zero byte. A first step too long to show its zero has others that only suit a comment.
        [b'd', ..] => {
            let mut steps =
                opening.split(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().starts_with(b"c"));
            opening.contains(&0) || !whole && !steps.all(<[u8]>::is_ascii)
        }
        _ => false,
    }
}

/// The format of a text proof, if its first line is just one step.
fn by_first_line(opening: &[u8], whole: bool, inputs: u64) -> Option<Format> {
    let text = opening.strip_prefix(BYTE_ORDER_MARK).unwrap_or(opening);
    let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let line = text
        .split_inclusive(is_end)
        .filter(|line| whole || line.last().is_some_and(is_end))
        .map(<[u8]>::trim_ascii)
        .find(|line| !line.is_empty() && line[0] != b'c')?;
    let words: Vec<&str> = str::from_utf8(line).ok()?.split_ascii_whitespace().collect();
    let zeros = words.iter().filter(|&&word| word == "0").count();
    match words[..] {
        ["d", ..] => Some(Format::DratText),
        [_, "d", ..] if words[0] != "0" || zeros == 2 => Some(Format::LratText),
        [.., "0"] if zeros == 1 => Some(Format::DratText),
        [id, .., last, "0"] if zeros == 2 => {
            let id: u64 = id.parse().ok()?;
            (id > inputs || last != "0").then_some(Format::LratText)
        }
        _ => None,
    }
}

/// How an opening fares in one format.
struct Reading {
    /// The bytes before the first syntax error.
    reach: u64,
    failed: bool,
    additions: usize,
}

impl Reading {
    fn of(mut opening: &[u8], format: Format) -> Self {
        let mut parser = Parser::new(&mut opening, format);
        let mut additions = 0;
        loop {
            match parser.next_step() {
                Ok(Some(action)) => additions += usize::from(action == Action::Add),
                end => return Self { reach: parser.position(), failed: end.is_err(), additions },
            }
        }
    }
}
