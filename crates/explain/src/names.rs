//! The user's names for variables and clauses.
//!
//! Invariant: no two variables and no two clauses are shown alike, and no name holds a character that steers a terminal.

use crate::Error;
use crate::clauses::Origin;
use backjump_core::{Lit, Var};
use std::collections::{BTreeMap, HashMap, HashSet};

/// A clause is abridged after this many literals.
pub(crate) const LONGEST_CLAUSE: usize = 30;

/// Names for variables and clauses. Without one, variable 7 is shown as `x7` and the seventh clause as `c7`.
#[derive(Clone, Debug, Default)]
pub struct Names {
    names: BTreeMap<Var, String>,
    /// By name without its spaces, since `mode(E1) = ok` and `mode(E1)=ok` are one atom.
    vars: HashMap<String, Var>,
    meanings: BTreeMap<Var, String>,
    /// By the clause's position.
    labels: HashMap<usize, String>,
    labels_taken: HashSet<String>,
}

impl Names {
    /// No names.
    pub fn new() -> Self {
        Self::default()
    }

    /// The name map in the comments of a DIMACS text, which is empty if there is none.
    ///
    /// The map opens with `c names version 1`. Then `c var 1 p` names a variable, and `c var 3 t1 <-> p | q`
    /// names a fresh one and defines it. Other lines, and entries that [`Names::insert`] refuses, are ignored.
    pub fn from_dimacs(text: &str) -> Result<Self, Error> {
        let mut names = Self::new();
        let mut comments = text.split(['\n', '\r']).filter_map(|line| line.trim().strip_prefix("c "));
        match comments.find_map(|comment| comment.strip_prefix("names version ")) {
            None | Some("1") => {}
            Some(other) => return Err(Error::NameMapVersion(printable(other))),
        }
        for (number, entry) in comments.filter_map(|comment| comment.strip_prefix("var ")?.split_once(' ')) {
            let Some(var) = numbered(number) else { continue };
            let definition = entry.split_once(" <-> ").filter(|(name, _)| !name.contains(['(', '"']));
            if names.insert(var, definition.map_or(entry, |(name, _)| name))
                && let Some((_, meaning)) = definition
            {
                names.define(var, meaning);
            }
        }
        Ok(names)
    }

    /// Names a variable. Returns `false` and changes nothing if the name is blank or taken, or the variable
    /// has one already.
    pub fn insert(&mut self, var: Var, name: &str) -> bool {
        let name = printable(name.trim());
        let key = without_spaces(&name);
        let free = !key.is_empty() && !self.vars.contains_key(&key) && !self.names.contains_key(&var);
        if free {
            self.vars.insert(key, var);
            self.names.insert(var, name);
        }
        free
    }

    /// Says what a variable that the user did not write stands for, such as a Tseitin name's subformula.
    /// It is listed with the clauses and left out of the model.
    pub fn define(&mut self, var: Var, meaning: &str) {
        self.meanings.insert(var, printable(meaning));
    }

    /// Names the clause at this position, counted from 0. Returns `false` and changes nothing if the label is
    /// blank or taken, or the clause has one already.
    pub fn insert_label(&mut self, position: usize, label: &str) -> bool {
        let label = printable(label.trim());
        let free = !label.is_empty()
            && !self.labels.contains_key(&position)
            && self.labels_taken.insert(label.clone());
        if free {
            self.labels.insert(position, label);
        }
        free
    }

    pub(crate) fn label(&self, origin: Origin) -> String {
        let mut label = match origin {
            Origin::Input(number) => match self.labels.get(&(number - 1)) {
                Some(given) => return given.clone(),
                None => format!("c{number}"),
            },
            Origin::Learned(number) => format!("L{number}"),
            Origin::Derived(number) => format!("S{number}"),
            Origin::Resolvent(number) => format!("R{number}"),
        };
        while self.labels_taken.contains(&label) {
            label.push('\'');
        }
        label
    }

    pub(crate) fn meanings(&self) -> &BTreeMap<Var, String> {
        &self.meanings
    }

    pub(crate) fn named(&self) -> impl Iterator<Item = Var> {
        self.names.keys().copied()
    }

    pub(crate) fn var(&self, var: Var) -> String {
        self.names.get(&var).cloned().unwrap_or_else(|| {
            let mut name = format!("x{var}");
            while self.vars.contains_key(&name) {
                name.push('\'');
            }
            name
        })
    }

    pub(crate) fn lit(&self, lit: Lit) -> String {
        format!("{}{}", if lit.is_positive() { "" } else { "¬" }, self.var(lit.var()))
    }

    /// The first `most` literals, and how many more there are.
    pub(crate) fn list(&self, lits: &[Lit], separator: &str, most: usize) -> String {
        let mut parts: Vec<String> = lits.iter().take(most).map(|&lit| self.lit(lit)).collect();
        if lits.len() > most {
            parts.push(format!("… {} more", lits.len() - most));
        }
        parts.join(separator)
    }

    pub(crate) fn clause(&self, lits: &[Lit]) -> String {
        if lits.is_empty() { "⊥".into() } else { format!("({})", self.list(lits, " ∨ ", LONGEST_CLAUSE)) }
    }

    /// The literal written as a name or a DIMACS number, perhaps after a sign.
    pub(crate) fn find(&self, text: &str) -> Option<Lit> {
        let text = without_spaces(&printable(text.trim()));
        let var = |text: &str| {
            let by_number = match text.strip_prefix('x') {
                // That is how only a variable without a name is shown.
                Some(rest) => {
                    numbered(rest.trim_end_matches('\'')).filter(|var| !self.names.contains_key(var))
                }
                None => numbered(text),
            };
            self.vars.get(text).copied().or(by_number)
        };
        var(&text)
            .map(Var::positive)
            .or_else(|| var(text.strip_prefix(['-', '!', '~', '¬'])?).map(Var::negative))
    }
}

fn numbered(digits: &str) -> Option<Var> {
    Lit::from_dimacs(digits.parse().ok().filter(|&number| number > 0)?).ok().map(Lit::var)
}

/// The items of a list, split at the commas outside brackets: `edge(a,b),-c` has two.
pub(crate) fn split_list(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    let separates = move |c| {
        match c {
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0
    };
    list.split(separates).map(str::trim).filter(|item| !item.is_empty())
}

/// `text` with escapes in place of the characters that break a line, steer a terminal or reorder text.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        if c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
        {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(list: &[&str]) -> Names {
        let mut names = Names::new();
        for (index, name) in list.iter().enumerate() {
            names.insert(Var::from_index(index), name);
        }
        names
    }

    #[test]
    fn finds_names_numbers_and_signs() {
        let names = names(&["edge(a,b)", "mode(E1)=ok"]);
        let found: Vec<_> = split_list("edge(a, b), ¬mode(E1) = ok,-3,!x4,,0,--1,-,nope")
            .map(|item| names.find(item).map(Lit::to_dimacs))
            .collect();
        assert_eq!(found, [Some(1), Some(-2), Some(-3), Some(-4), None, None, None, None]);
    }

    #[test]
    fn no_two_variables_look_alike() {
        let names = names(&["x2", "x2", " "]);
        let shown = [0, 1, 2].map(|index| names.var(Var::from_index(index)));
        assert_eq!(shown, ["x2", "x2'", "x3"]);
        assert_eq!(shown.map(|name| names.find(&name).unwrap().to_dimacs()), [1, 2, 3]);
    }

    #[test]
    fn no_two_clauses_look_alike() {
        let mut names = Names::new();
        let given = [(0, "c2"), (2, "c2"), (0, "F"), (3, "L1")];
        assert_eq!(
            given.map(|(position, label)| names.insert_label(position, label)),
            [true, false, false, true]
        );
        let origins = [Origin::Input(1), Origin::Input(2), Origin::Input(3), Origin::Learned(1)];
        assert_eq!(origins.map(|origin| names.label(origin)), ["c2", "c2'", "c3", "L1'"]);
    }

    #[test]
    fn reads_a_name_map_only_after_its_header() {
        let text = "c var 3 early\r\nc names version 1\r\nc var 1 p\rc var 0 q\nc var 2 t1 <-> !p\np cnf 3 0";
        let names = Names::from_dimacs(text).unwrap();
        assert_eq!([0, 1, 2].map(|index| names.var(Var::from_index(index))), ["p", "t1", "x3"]);
        assert_eq!(names.meanings().values().collect::<Vec<_>>(), ["!p"]);
        assert_eq!(Names::from_dimacs("c names version 2").unwrap_err(), Error::NameMapVersion("2".into()));
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\n\u{202e}é"), r"a\u{1b}[2J\n\u{202e}é");
    }
}
