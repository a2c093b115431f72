//! How atoms are spelled.
//!
//! Invariant: an atom has one spelling, which the lexer reads back as itself and which fits on one line. It has
//! no spaces outside quotes, is in Unicode normal form C, and is quoted only if it must be.

use super::is_line_break;
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The combining character that negates the name which it stands in.
pub(super) const OVERLINE: char = '\u{305}';

pub(super) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(super) fn continues_name(c: char) -> bool {
    // Persian and Indic spelling need the two joiners.
    c.is_alphanumeric()
        || matches!(c, '_' | '.' | '\'' | '’' | '′' | '\u{200c}' | '\u{200d}')
        || !c.is_ascii() && is_combining_mark(c)
}

/// Whether a name is as short as `p` or `x1`.
pub(super) fn has_one_letter(name: &str) -> bool {
    name.chars().filter(|c| c.is_alphabetic()).count() == 1
}

/// Makes `é` the same name whether it was typed as one character or two.
pub(super) fn composed(name: Cow<'_, str>) -> Cow<'_, str> {
    if name.is_ascii() { name } else { name.nfc().collect() }
}

/// `content` in quotes, on one line.
pub(super) fn quoted(content: &str) -> String {
    let mut quoted = String::from('"');
    for c in content.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() || is_line_break(c) || c == '\u{fffd}' => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}
