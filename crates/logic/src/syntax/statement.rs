//! The conjuncts of a text one by one, each with its label and its place.
//!
//! Invariant: the conjunction of a text's statements is the formula that [`Formula::parse`] reads.

use super::decode::decode;
use super::{ParseError, is_line_break, parser};
use crate::Formula;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A line of a formula, or a part between `;`.
#[derive(Clone, Debug)]
pub struct Statement {
    formula: Formula,
    label: Option<String>,
    lines: RangeInclusive<usize>,
    /// All lines of the text.
    text: Arc<[Box<str>]>,
}

impl Statement {
    /// Reads what [`Formula::from_bytes`] reads.
    ///
    /// ```
    /// let statements = backjump_logic::Statement::read_all(b"a | b\nC2: !a  # why not")?;
    /// assert_eq!((statements[1].label(), statements[1].formula().to_string()), (Some("C2"), "!a".into()));
    /// assert!(statements[1].lines().eq([(2, "C2: !a  # why not")]));
    /// # Ok::<(), backjump_logic::ParseError>(())
    /// ```
    pub fn read_all(bytes: &[u8]) -> Result<Vec<Self>, ParseError> {
        let source = decode(bytes);
        let (mut starts, mut lines) = (vec![0], Vec::new());
        for (offset, line_break) in source.match_indices(is_line_break) {
            let start = starts.last_mut().expect("there is a first line");
            if line_break == "\n" && source[..offset].ends_with('\r') {
                *start += 1;
                continue;
            }
            lines.push(source[*start..offset].trim_start_matches('\u{feff}').into());
            starts.push(offset + line_break.len());
        }
        lines.push(source[starts[lines.len()]..].trim_start_matches('\u{feff}').into());

        let (text, line_of): (Arc<[_]>, _) =
            (lines.into(), |offset| starts.partition_point(|&start| start <= offset));
        let statements = parser::conjuncts(&source)?.into_iter().map(|(formula, place)| Self {
            formula,
            label: place.label,
            lines: line_of(place.start)..=line_of(place.end - 1),
            text: text.clone(),
        });
        Ok(statements.collect())
    }

    /// What it says.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// The name before its colon.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The lines that it stands on, as they were typed, each with its number from 1.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.lines.clone().map(|number| (number, &*self.text[number - 1]))
    }
}
