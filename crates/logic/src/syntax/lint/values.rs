//! Atoms that look like a truth value or an equivalence: `F`, `p = true`, `p = 1`, `p = q`.
//!
//! Invariant: `x = 1` is left alone among other numbers, and so is `F` among its neighbours in the alphabet.

use super::Atoms;
use super::calls::{self, is_number};
use super::letters::skeleton;
use crate::syntax::names::has_one_letter;
use rustc_hash::FxHashSet;

/// What the values of a formula's atoms show.
pub(super) struct Values<'a> {
    /// The names that have some value which is no truth value.
    many_valued: FxHashSet<&'a str>,
    /// Whether some value is a number beyond 1.
    counts: bool,
}

impl<'a> Values<'a> {
    pub fn of(atoms: &'a Atoms) -> Self {
        let settings = || atoms.all.iter().filter_map(|atom| atom.split_once('='));
        let others = || settings().filter(|(_, value)| truth(value).is_none());
        Self {
            many_valued: others().map(|(name, _)| name).collect(),
            counts: others().any(|(_, value)| is_number(value)),
        }
    }

    /// The formula that `atom` stands for, if it is one of these.
    pub fn meaning(&self, atom: &str, atoms: &Atoms) -> Option<String> {
        let Some((name, value)) = atom.split_once('=') else {
            return constant(atom, atoms).map(|value| value.to_string());
        };
        let literal = |value: bool| format!("{}{name}", if value { "" } else { "!" });
        if let Some(truth) = truth(value) {
            let is_spelled_out = value.len() > 1;
            let is_one_of_many = self.many_valued.contains(name) || self.counts && is_number(value);
            return (is_spelled_out || atoms.has(name) || !is_one_of_many).then(|| literal(truth));
        }
        if let Some(formula) = calls::meaning(value, atoms) {
            return Some(format!("{name} <-> ({formula})"));
        }
        let are_letters = [name, value].iter().all(|side| has_one_letter(side));
        match (atoms.has(name), atoms.has(value), &*value.to_ascii_lowercase()) {
            (true, true, _) => Some(format!("{name} <-> {value}")),
            (true, _, "yes" | "on") => Some(literal(true)),
            (true, _, "no" | "off") => Some(literal(false)),
            (true, _, _) | (_, true, _)
                if are_letters && !value.starts_with(|c: char| !c.is_alphabetic()) =>
            {
                Some(format!("{name} <-> {value}"))
            }
            _ => None,
        }
    }
}

/// The truth value that `value` spells after `=`.
pub(super) fn truth(value: &str) -> Option<bool> {
    let is = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(value));
    if is(["true", "1", "t", "tt"]) { Some(true) } else { is(["false", "0", "f", "ff"]).then_some(false) }
}

/// The constant that a name alone stands for.
fn constant(name: &str, atoms: &Atoms) -> Option<bool> {
    let without = |neighbours: [&str; 2]| !neighbours.iter().any(|neighbour| atoms.has(neighbour));
    match name {
        "T" => return without(["S", "U"]).then_some(true),
        "F" => return without(["E", "G"]).then_some(false),
        "tt" => return without(["ss", "uu"]).then_some(true),
        "ff" => return without(["ee", "gg"]).then_some(false),
        _ => {}
    }
    match skeleton(name).to_ascii_lowercase().trim_matches('_') {
        "true" | "verum" => Some(true),
        "false" | "falsum" | "bot" => Some(false),
        "top" if atoms.has("bot") => Some(true),
        _ => None,
    }
}
