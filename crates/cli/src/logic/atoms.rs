//! Arguments that name atoms of a formula: a projection, and an assignment.

use super::read;
use anyhow::{Result, bail};
use backjump_logic::{Assignment, Connective, Formula, Kind};
use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};

/// The atoms that the lists select, in the order of the lists.
pub fn projection<'a>(atoms: &'a [String], lists: &[String]) -> Result<Vec<&'a String>> {
    let known: HashSet<&String> = atoms.iter().collect();
    let select = |item: &str| -> Vec<&String> {
        let spelling = Formula::atom(item).to_string();
        if let Some(&atom) = known.get(&spelling) {
            return vec![atom];
        }
        let pattern = item.replace(' ', "");
        let in_family =
            |atom: &str| atom.strip_prefix(&spelling).is_some_and(|rest| rest.starts_with(['(', '[', '=']));
        atoms
            .iter()
            .filter(|atom| in_family(atom) || pattern.contains('*') && matches_glob(&pattern, atom))
            .collect()
    };
    let mut selected = Vec::new();
    for item in lists.iter().flat_map(|list| items(list)) {
        match select(item) {
            matches if matches.is_empty() => {
                bail!("--project: `{item}` matches no atom; the formula has {}", some_of(atoms))
            }
            matches => selected.extend(matches),
        }
    }
    Ok(selected)
}

/// The assignment that literals such as `!p`, and settings such as `p=false`, make to `atoms`.
pub fn assignment(atoms: &[String], arguments: &[OsString]) -> Result<Assignment> {
    let known: HashSet<&str> = atoms.iter().map(String::as_str).collect();
    let mut stack = Vec::new();
    for argument in arguments {
        let formulas = match argument.to_str().filter(|_| read::file(argument).is_none()) {
            Some(list) => settings(list)?,
            None => vec![read::setting(argument)?],
        };
        stack.extend(formulas.into_iter().map(|formula| (formula, true)));
    }
    let mut values = HashMap::new();
    while let Some((formula, sign)) = stack.pop() {
        match formula.kind() {
            Kind::Constant(value) if *value == sign => {}
            Kind::Not(operand) => stack.push((operand.clone(), !sign)),
            Kind::Binary(Connective::And, operands) if sign => {
                stack.extend(operands.clone().map(|operand| (operand, true)))
            }
            Kind::Atom(name) => {
                let (atom, value) = if known.contains(&**name) { (&**name, true) } else { setting(name) };
                if !known.contains(atom) {
                    crate::output::warn(format_args!("`{atom}` is not an atom of the formula"));
                }
                if values.insert(atom.to_owned(), value == sign) == Some(value != sign) {
                    bail!("`{atom}` is given both values");
                }
            }
            _ => {
                bail!("an assignment is made of literals such as `p` and `!q`, or of values such as `p=true`")
            }
        }
    }
    Ok(values.into_iter().collect())
}

const MAPS_TO: [&str; 3] = ["↦", r"\mapsto", "|->"];
/// These map an atom to its value only within braces. The space keeps `\top` from being taken for an arrow.
const OTHER_ARROWS: [&str; 8] = ["->", "→", r"\rightarrow", r"\to ", ":=", ":", "=", "/"];

/// The literals of a list, which may be a map in braces: `{P ↦ 1, Q ↦ 0}`.
fn settings(list: &str) -> Result<Vec<Formula>> {
    let read = |item: &str| read::setting(OsStr::new(item));
    let plain = list.replace(r"\{", "{").replace(r"\}", "}");
    let within = |opener, closer| plain.trim_matches([' ', '$']).strip_suffix(closer)?.split_once(opener);
    // Square brackets also enclose a formula, so only the arrow of a map makes them one.
    let is_map = MAPS_TO.iter().any(|arrow| list.contains(arrow));
    let braced = within('{', '}').or_else(|| within('[', ']').filter(|_| is_map));
    let is_label = |name: &str| name.trim().is_empty() || name.trim().ends_with([':', '=']);
    let (list, arrows) = match braced {
        Some((name, inner)) if is_label(name) => {
            (inner.replace(';', ","), [&MAPS_TO[..], &OTHER_ARROWS].concat())
        }
        _ => (list.into(), MAPS_TO.to_vec()),
    };
    let mut formulas = Vec::new();
    for part in parts(&list) {
        let mapping = arrows.iter().find_map(|arrow| part.rsplit_once(arrow).map(|sides| (arrow, sides)));
        match mapping.map(|(&arrow, (atom, value))| (arrow, atom, truth(value.trim()))) {
            // `x=1` may be an atom of the formula, which only the caller knows.
            Some(("=", atom, Some(value)))
                if !part.ends_with(char::is_alphanumeric) || part.contains('\\') =>
            {
                formulas.push(if value { read(atom)? } else { !read(atom)? });
            }
            None | Some(("=", ..)) => {
                formulas.extend(items(part).into_iter().map(read).collect::<Result<Vec<_>>>()?)
            }
            Some((_, atom, Some(value))) => formulas.push(if value { read(atom)? } else { !read(atom)? }),
            Some(_) => bail!("`{part}` gives no truth value: write 1 or 0, or true or false"),
        }
    }
    Ok(formulas)
}

fn truth(value: &str) -> Option<bool> {
    let in_font = value.strip_prefix('\\').and_then(|command| command.strip_suffix('}')?.split_once('{'));
    let value = match in_font {
        Some((font, text)) if font.starts_with("text") || font.starts_with("math") => text,
        _ => value,
    };
    match value.to_ascii_lowercase().as_str() {
        "true" | "t" | "1" | "⊤" | r"\top" => Some(true),
        "false" | "f" | "0" | "⊥" | r"\bot" => Some(false),
        _ => None,
    }
}

/// The first few names, for a message.
pub fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 8;
    match names.len() {
        0 => "none".into(),
        1..=SHOWN => names.join(", "),
        all => format!("{} and {} more", names[..SHOWN].join(", "), all - SHOWN),
    }
}

/// Splits `p=false` into the atom and its value. Anything else is an atom that is true.
fn setting(name: &str) -> (&str, bool) {
    name.rsplit_once('=').and_then(|(atom, value)| Some((atom, truth(value)?))).unwrap_or((name, true))
}

/// Tells of each character of a text, in order, whether it is outside all brackets and quotes.
fn outside() -> impl FnMut(char) -> bool {
    let (mut depth, mut quoted, mut escaped) = (0_usize, false, false);
    move |c: char| {
        match c {
            _ if std::mem::take(&mut escaped) => {}
            '\\' if quoted => escaped = true,
            '"' => quoted = !quoted,
            '(' | '[' | '{' if !quoted => depth += 1,
            ')' | ']' | '}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && !quoted
    }
}

fn parts(list: &str) -> Vec<&str> {
    let mut outside = outside();
    list.split(|c| outside(c) && c == ',').map(str::trim).collect()
}

/// Splits a list at the commas and spaces that are not part of an item such as `on(a, b) = yes` or `p & not q`.
fn items(list: &str) -> Vec<&str> {
    let mut items = Vec::new();
    for part in parts(list) {
        let mut outside = outside();
        let words: Vec<&str> =
            part.split(|c| outside(c) && c.is_whitespace()).filter(|word| !word.is_empty()).collect();
        if words.len() > 1
            && Formula::parse(part).is_err()
            && words.iter().all(|word| Formula::parse(word).is_ok())
        {
            items.extend(words);
        } else if !part.is_empty() {
            items.push(part);
        }
    }
    items
}

/// Whether `text` is `pattern` with each `*`, of which there is one at least, replaced by any text.
fn matches_glob(pattern: &str, text: &str) -> bool {
    let mut pieces = pattern.split('*');
    let (first, last) = (pieces.next().unwrap_or(""), pieces.next_back().unwrap_or(""));
    let middle = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}
