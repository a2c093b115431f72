//! Atoms whose letters mislead: a bar for negation, a `v` for or, and letters that look like other letters.
//!
//! Invariant: a word that its language spells with a macron, such as `Rīga`, is left alone.

use super::Atoms;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

const MACRON: char = '\u{304}';
/// No language spells with the overline, or with these strokes through a letter.
const NEGATIONS: [char; 5] = ['\u{305}', '\u{33f}', '\u{336}', '\u{337}', '\u{338}'];
/// A macron that stands after its letter.
const SPACING_MACRON: char = '\u{2c9}';

/// Characters of names that people type for a connective.
const CONNECTIVES: [(char, &str); 4] = [('v', " | "), ('V', " | "), ('Λ', " & "), ('.', " & ")];

/// Cyrillic and Greek letters that are drawn like the Latin ones below them, and the forms of a prime.
const LOOK_ALIKES: [&str; 2] =
    ["аеорсухіјѕԛԝАВЕКМНОРСТХУІЈЅΑΒΕΖΗΙΚΜΝΟΡΤΥΧο’′ʹʼ", "aeopcyxijsqwABEKMHOPCTXYIJSABEZHIKMNOPTYXo''''"];

/// The formula that `atom` stands for if it spells a negation, or atoms with a letter for a connective between them.
pub(super) fn meaning(atom: &str, atoms: &Atoms) -> Option<String> {
    if let Some(plain) = unbarred(atom, atoms).or_else(|| after_not(atom, atoms)) {
        return Some(format!("!{plain}"));
    }
    CONNECTIVES.into_iter().find_map(|(letter, symbol)| {
        let operands = || atom.split(letter);
        let is_chain = atom.contains(letter) && operands().all(|operand| atoms.has(operand));
        is_chain.then(|| operands().collect::<Vec<_>>().join(symbol))
    })
}

/// The `p` of `not_p` or `notP`, if it is an atom too. `notice` has nothing to do with `ice`.
fn after_not(atom: &str, atoms: &Atoms) -> Option<String> {
    let (start, rest) = atom.split_at_checked(3)?;
    let is_word = rest.starts_with(char::is_uppercase) && start != "NOT" || rest.chars().count() == 1;
    let plain = rest.strip_prefix('_').or(is_word.then_some(rest))?;
    (start.eq_ignore_ascii_case("not") && atoms.has(plain)).then(|| plain.into())
}

/// The atom under a bar that means negation.
fn unbarred(atom: &str, atoms: &Atoms) -> Option<String> {
    if atom.is_ascii() {
        return None;
    }
    let is_bar = |c: char| c == MACRON || c == SPACING_MACRON || NEGATIONS.contains(&c);
    let plain: String = atom.nfd().filter(|&c| !is_bar(c)).nfc().collect();
    if plain == atom || plain.is_empty() {
        return None;
    }
    // In normal form C, a macron is a character of its own unless some language has that letter.
    let is_no_letter = atom.contains(is_bar);
    let name = atom.split(['(', '[', '=', '_']).next()?;
    let covers_name = name.chars().filter(|c| c.is_alphabetic()).all(|letter| letter.nfd().any(is_bar));
    let is_one_letter = name.chars().filter(|&c| c.is_alphabetic() && !is_bar(c)).count() == 1;
    let is_sure = atom.contains(NEGATIONS) || is_no_letter && is_one_letter;
    (is_sure || atoms.has(&plain) && (is_no_letter || covers_name)).then_some(plain)
}

/// What a name looks like: without the styles of Unicode, such as subscripts and italics, and in Latin letters
/// where others are drawn the same.
pub(super) fn skeleton(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let latin = |c: char| {
        let mut pairs = LOOK_ALIKES[0].chars().zip(LOOK_ALIKES[1].chars());
        pairs.find(|&(other, _)| other == c).map_or(c, |(_, latin)| latin)
    };
    let is_invisible = |c: &char| matches!(c, '\u{34f}' | '\u{200c}' | '\u{200d}' | '\u{fe00}'..='\u{fe0f}');
    name.nfkc().filter(|c| !is_invisible(c)).map(latin).collect()
}

/// A name with its characters beyond ASCII as numbers.
pub(super) fn escaped(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii() { c.to_string() } else { c.escape_unicode().to_string() }).collect()
}

/// The first atom beyond ASCII of each skeleton.
pub(super) struct Twins<'a>(FxHashMap<Cow<'a, str>, &'a str>);

impl<'a> Twins<'a> {
    pub fn of(atoms: &'a Atoms) -> Self {
        let wide = atoms.unquoted.iter().rev().filter(|atom| !atom.is_ascii());
        Self(wide.map(|atom| (skeleton(atom), &**atom)).collect())
    }

    /// Another atom that looks like `atom`, and is plainer or comes earlier.
    pub fn of_atom(&self, atom: &str, atoms: &Atoms) -> Option<String> {
        if atom.is_ascii() {
            return None;
        }
        let skeleton = skeleton(atom);
        let twin = if atoms.has(&skeleton) { &*skeleton } else { self.0.get(&*skeleton)? };
        (twin != atom).then(|| twin.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_look_alike_has_its_latin_letter() {
        assert_eq!(LOOK_ALIKES[0].chars().count(), LOOK_ALIKES[1].len());
        assert!(!LOOK_ALIKES[0].contains(|c: char| c.is_ascii()));
    }
}
