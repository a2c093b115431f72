//! Random formulas, judged by a naive evaluator that shares no code with the crate.

mod common;

use backjump_logic::Connective::{self, And, Iff, Implies, Or, Xor};
use backjump_logic::{Assignment, Bound, Formula, Kind};
use common::{atoms, cdcl, count_models, methods, parse};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use std::collections::BTreeSet;

const NAMES: [&str; 5] = ["p", "t1", "mode(E1)=ok", "雨", "\"a b\""];

fn formulas() -> impl Strategy<Value = Formula> {
    let leaf = prop_oneof![12 => select(&NAMES[..]).prop_map(Formula::atom), 1 => any::<bool>().prop_map(Formula::constant)];
    leaf.prop_recursive(5, 24, 2, |inner| {
        let connective = || select(&[And, Xor, Or, Implies, Iff][..]);
        prop_oneof![
            2 => inner.clone().prop_map(|f| !f),
            8 => (connective(), inner.clone(), inner.clone()).prop_map(|(c, f, g)| Formula::binary(c, f, g)),
            1 => (connective(), inner.clone(), inner.clone()).prop_map(|(c, f, g)| Formula::binary(c, &f & g, f)),
            2 => (0..3, 0..4_usize, vec(inner, 0..5)).prop_map(|(kind, count, operands)| match kind {
                0 => Formula::at_most(count, operands),
                1 => Formula::at_least(count, operands),
                _ => Formula::exactly(count, operands),
            }),
        ]
    })
}

fn bit(name: &str) -> usize {
    1 << NAMES.iter().position(|&known| known == name).unwrap()
}

fn naive(formula: &Formula, row: usize) -> bool {
    let values: Vec<bool> = formula.operands().iter().map(|operand| naive(operand, row)).collect();
    let count = values.iter().filter(|&&value| value).count();
    match *formula.kind() {
        Kind::Constant(value) => value,
        Kind::Atom(ref name) => row & bit(name) != 0,
        Kind::Not(_) => count == 0,
        Kind::Binary(And, _) => count == 2,
        Kind::Binary(Xor, _) => count == 1,
        Kind::Binary(Or, _) => count > 0,
        Kind::Binary(Implies, _) => values != [true, false],
        Kind::Binary(Iff, _) => count != 1,
        Kind::Cardinality(Bound::AtMost(bound), _) => count <= bound,
        Kind::Cardinality(Bound::AtLeast(bound), _) => count >= bound,
        Kind::Cardinality(Bound::Exactly(bound), _) => count == bound,
        _ => unreachable!(),
    }
}

/// The true rows, seen through the atoms in `mask`.
fn true_rows(formula: &Formula, mask: usize) -> BTreeSet<usize> {
    (0..32).filter(|&row| naive(formula, row)).map(|row| row & mask).collect()
}

fn row_of(assignment: &Assignment) -> usize {
    assignment.iter().filter(|&(_, value)| value).map(|(name, _)| bit(name)).sum()
}

fn completions(assignment: &Assignment) -> impl Iterator<Item = usize> {
    (0..32).filter(|row| assignment.iter().all(|(name, value)| (row & bit(name) != 0) == value))
}

fn size(formula: &Formula) -> usize {
    1 + formula.operands().iter().map(size).sum::<usize>()
}

fn chain(formula: &Formula, connective: Connective) -> Vec<&Formula> {
    match formula.kind() {
        Kind::Binary(own, operands) if *own == connective => {
            operands.iter().flat_map(|f| chain(f, connective)).collect()
        }
        _ => vec![formula],
    }
}

fn atom_of_literal(formula: &Formula) -> Option<&str> {
    match if let Kind::Not(operand) = formula.kind() { operand.kind() } else { formula.kind() } {
        Kind::Atom(name) => Some(name),
        _ => None,
    }
}

fn is_nnf(formula: &Formula) -> bool {
    let allowed = matches!(formula.kind(), Kind::Constant(_) | Kind::Binary(And | Or, _));
    atom_of_literal(formula).is_some() || allowed && formula.operands().iter().all(is_nnf)
}

/// Two levels over literals, with no atom twice in a group and no group twice.
fn is_simplified(formula: &Formula, outer: Connective, inner: Connective) -> bool {
    let mut groups = BTreeSet::new();
    matches!(formula.kind(), Kind::Constant(_))
        || chain(formula, outer).into_iter().map(|group| chain(group, inner)).all(|literals| {
            let mut atoms = BTreeSet::new();
            literals.iter().all(|literal| atom_of_literal(literal).is_some_and(|atom| atoms.insert(atom)))
                && groups.insert(literals.iter().map(ToString::to_string).collect::<BTreeSet<_>>())
        })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_step_to_a_cnf_keeps_the_meaning(formula in formulas()) {
        let Ok(steps) = formula.cnf_steps() else { return Ok(()) };
        for step in &steps {
            prop_assert_eq!(true_rows(step.formula(), 31), true_rows(&formula, 31), "{}", step.rule());
        }
        let [.., pushed, _, simplified] = &steps[..] else { unreachable!() };
        prop_assert!(is_nnf(pushed.formula()) && is_simplified(simplified.formula(), And, Or));
    }

    #[test]
    fn the_four_methods_list_exactly_the_models(formula in formulas(), mask in prop_oneof![Just(31), 0..32_usize]) {
        let shown: Vec<String> = formula.atoms().into_iter().filter(|name| bit(name) & mask != 0).collect();
        let expected = Vec::from_iter(true_rows(&formula, shown.iter().map(|name| bit(name)).sum()));
        for method in methods() {
            let models = formula.projected_models(&shown, method)?;
            let mut rows: Vec<usize> = models.map(|model| row_of(&model.unwrap())).collect();
            rows.sort_unstable();
            prop_assert_eq!(&rows, &expected);
        }
    }

    #[test]
    fn the_four_methods_agree_on_entailment_and_equivalence(f in formulas(), g in formulas()) {
        let (these, those) = (true_rows(&f, 31), true_rows(&g, 31));
        for (first, second) in methods().into_iter().zip(methods()) {
            match f.entails(&g, first)?.counter_model().map(row_of) {
                Some(row) => prop_assert!(these.contains(&row) && !those.contains(&row)),
                None => prop_assert!(these.is_subset(&those)),
            }
            match f.equivalent(&g, second)?.counter_model().map(row_of) {
                Some(row) => prop_assert_ne!(these.contains(&row), those.contains(&row)),
                None => prop_assert_eq!(&these, &those),
            }
        }
    }

    #[test]
    fn normal_forms_are_in_form_and_equivalent(formula in formulas()) {
        let (nnf, cnf, dnf) = (formula.nnf()?, formula.cnf()?.to_formula(), formula.dnf()?);
        prop_assert!(is_nnf(&nnf), "{nnf}");
        prop_assert!(is_simplified(&cnf, And, Or), "{cnf}");
        prop_assert!(is_simplified(&dnf, Or, And), "{dnf}");
        for form in [nnf, cnf, dnf] {
            prop_assert_eq!(true_rows(&form, 31), true_rows(&formula, 31));
        }
    }

    #[test]
    fn encodings_keep_the_number_of_models_and_are_linear(formula in formulas()) {
        let models = true_rows(&formula, formula.atoms().iter().map(|name| bit(name)).sum()).len();
        for clauses in [formula.tseitin(), formula.encode()] {
            prop_assert_eq!(count_models(clauses.cnf()), models);
            let per_symbol = if formula.to_string().contains(',') { 24 } else { 12 };
            prop_assert!(clauses.cnf().num_lits() <= per_symbol * size(&formula));
        }
        let mut text = Vec::new();
        formula.tseitin().write_lines(&mut text)?;
        prop_assert_eq!(Formula::from_bytes(&text)?, formula.tseitin().to_formula());
    }

    #[test]
    fn printing_parses_back_and_needs_every_bracket(formula in formulas()) {
        let text = formula.to_string();
        prop_assert_eq!(&parse(&text), &formula);
        let mut opened = Vec::new();
        for (end, bracket) in text.match_indices(['(', ')']) {
            if bracket == "(" {
                opened.push(end);
            } else {
                let start = opened.pop().unwrap();
                let without = [&text[..start], &text[start + 1..end], &text[end + 1..]].concat();
                prop_assert_ne!(Formula::parse(&without).ok(), Some(formula.clone()));
            }
        }
    }

    #[test]
    fn partial_evaluation_is_sound_and_total_evaluation_decides(formula in formulas(), row in 0..32_usize, mask in 0..32_usize) {
        let total = NAMES.map(|name| (name, row & bit(name) != 0));
        prop_assert_eq!(formula.evaluate(&total.into_iter().collect()), Some(naive(&formula, row)));
        let partial: Assignment = total.into_iter().filter(|(name, _)| bit(name) & mask != 0).collect();
        if let Some(value) = formula.evaluate(&partial) {
            prop_assert!(completions(&partial).all(|row| naive(&formula, row) == value));
        }
    }

    #[test]
    fn open_branches_cover_exactly_the_false_rows(formula in formulas()) {
        let tableau = formula.tableau()?;
        prop_assert_eq!(tableau.open_branches().flat_map(completions).collect::<BTreeSet<_>>(), true_rows(&!formula, 31));
        let text = tableau.to_string();
        for (index, line) in text.lines().filter(|line| line.ends_with(']')).enumerate().skip(1) {
            let parent: usize = line.rsplit_once('[').unwrap().1.split_once(',').unwrap().0.parse()?;
            let number = format!("{}. ", index + 1);
            prop_assert!(line.trim_start().starts_with(&number) && parent <= index);
        }
    }

    #[test]
    fn every_cell_of_the_table_is_right(formula in formulas()) {
        let (table, atoms) = (formula.truth_table()?, formula.atoms());
        for row in 0..table.num_rows() {
            let values = atoms.iter().rev().enumerate().map(|(place, name)| (row >> place & 1) * bit(name)).sum();
            for (column, heading) in table.headings().iter().enumerate() {
                prop_assert_eq!(table.value(row, column), naive(heading, values));
            }
        }
    }

    #[test]
    fn any_name_prints_on_one_line_and_parses_back(name in r#"[a1é\u{301}\u{338}\u{fffd}\u{2028}"\\()=,.# \n-]{0,6}|and|\PC{0,4}"#) {
        let atom = Formula::atom(name);
        prop_assert_eq!(atom.to_string().lines().count(), 1);
        prop_assert_eq!(parse(&atom.to_string()), atom);
    }

    #[test]
    fn any_input_is_a_formula_or_an_error_with_a_caret(
        text in r#"(a|é|1|or|atmost|->|[()\[\],;=&!#"\\.\r\n -]){0,12}"#, bytes in vec(any::<u8>(), 0..9),
    ) {
        for parsed in [Formula::parse(&text), Formula::from_bytes(&bytes)] {
            match parsed {
                Ok(formula) => prop_assert_eq!(parse(&formula.to_string()), formula),
                Err(error) => prop_assert!(error.to_string().ends_with('^')),
            }
        }
    }
}

#[test]
fn cardinality_has_binomially_many_models_in_either_sign() {
    let choose = |n: usize, k: usize| (0..k).fold(1, |ways, i| ways * n.saturating_sub(i) / (i + 1));
    for (n, k) in [0, 1, 2, 5, 10].into_iter().flat_map(|n| (0..=n + 1).map(move |k| (n, k))) {
        let cases = [
            (Formula::at_most(k, atoms(n)), 0..=k),
            (Formula::at_least(k, atoms(n)), k..=n),
            (Formula::exactly(k, atoms(n)), k..=k),
        ];
        for (formula, counts) in cases {
            let models: usize = counts.map(|count| choose(n, count)).sum();
            assert_eq!(count_models(formula.encode().cnf()), models, "{formula}");
            assert_eq!(count_models((!&formula).encode().cnf()), (1 << n) - models, "{formula}");
            assert_eq!(formula.models(backjump_logic::Method::Table).unwrap().count(), models, "{formula}");
        }
    }
}

#[test]
fn wide_cardinality_is_near_linear_and_exact() {
    for (n, k, clauses_per_input) in [(5000, 1, 12), (5000, 4999, 12), (1000, 30, 80), (12_000, 6000, 18)] {
        let exactly = Formula::exactly(k, atoms(n));
        assert!(exactly.encode().cnf().num_clauses() <= clauses_per_input * n, "{k} of {n}");
        for count in [k - 1, k, k + 1] {
            let values = atoms(n)
                .into_iter()
                .enumerate()
                .map(|(i, atom)| if i * 7 % n < count { atom } else { !atom });
            assert_eq!((Formula::all(values) & &exactly).satisfy(cdcl()).unwrap().is_some(), count == k);
        }
    }
}
