//! What a text that is refused probably meant.
//!
//! Invariant: a hint changes only the message and its place, never what is accepted.

use super::error::Fault;
use super::names::continues_name;

pub(super) const HYPHEN: &str = "unexpected `-`: write `->` for implies, and `_` inside a name";
pub(super) const PREFIX_EQUALS: &str =
    "unexpected `=`: `(= x v)` takes two names, with `_` for a hyphen; for formulas write `(iff a b)`";
pub(super) const IF_THEN: &str = "expected a connective: write `a -> b` for if a then b";
pub(super) const BRACKETED_LABEL: &str = "expected a connective; a label is written `C1:` or `(1)`";

/// Whether `rest`, which follows a name, goes on with it after a hyphen.
pub(super) fn starts_with_hyphen(rest: &str) -> bool {
    rest.strip_prefix('-').is_some_and(|rest| rest.starts_with(continues_name))
}

/// For words in a row, from `offset` on, what ends them tells more than that a connective is missing: `Clause 1:`, `(at a-b)`.
pub(super) fn after_words(offset: usize, text: &str) -> Option<Fault> {
    let rest = text.trim_start_matches(|c| continues_name(c) || c == ' ');
    let words = &text[..text.len() - rest.len()];
    let end = offset + words.len();
    if starts_with_hyphen(rest) && words.ends_with(continues_name) {
        return Some(Fault(end, HYPHEN.into()));
    }
    (rest.starts_with(':') && !rest.starts_with(":-")).then(|| Fault(end, unexpected(':')))
}

/// For a word that stands where a connective is due.
pub(super) fn foreign_connective(word: &str) -> Option<&'static str> {
    match &*word.to_ascii_lowercase() {
        "v" => Some("expected a connective: write `|` or `∨` for or"),
        "nand" | "nor" => Some("expected a connective: write `!(a & b)` for nand, and `!(a | b)` for nor"),
        "if" | "only" | "then" => Some("expected a connective: `a -> b` is a only if b, and b if a"),
        _ => None,
    }
}

/// For a character that starts no token.
pub(super) fn unexpected(c: char) -> String {
    let hint = match c {
        '\u{fffd}' | '\0' => return "this is not UTF-8 or UTF-16 text: save the file as UTF-8".into(),
        '–' | '—' => ": write `!` for not, `->` for implies, and `_` inside a name",
        '⊨' | '⊢' | '∴' => ": give the premises and the conclusion to `entails` one by one",
        '←' | '⇐' => ": swap the sides and write `->`",
        '↑' | '↓' => ": write `!(a & b)` for nand, and `!(a | b)` for nor",
        '↦' => ": an assignment goes to `eval`, after the formula",
        ':' => ": a label is one word at the start of a line, as in `C2: a | b`",
        '¯' | '‾' => ": write `!` before what is negated",
        '…' | '⋀' | '⋁' => ": write out every operand",
        '.' => ": a line needs no full stop, and `&` is and",
        '\u{1b}' => ": this looks like a terminal's colour code",
        '+' => ": write `|` for or",
        '*' | '·' => ": write `&` for and",
        '=' | '<' | '>' => ": write `->` for implies and `<->` for iff",
        '/' | '%' => ": a comment starts with `#`",
        '“' | '”' | '\'' => ": a name is quoted with `\"`",
        '∀' | '∃' => ": propositional formulas have no quantifiers",
        _ => "",
    };
    let shown = if c.is_ascii_graphic() { c.to_string() } else { c.escape_debug().to_string() };
    format!("unexpected `{shown}`{hint}")
}
