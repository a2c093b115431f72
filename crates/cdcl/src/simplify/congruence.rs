//! Congruence closure over gates (Biere, Fazekas, Fleury and Froleyks, 2024): gates that compute the same function
//! of equivalent inputs have equivalent outputs, which may make further gates congruent.
//!
//! Gates are compared in a normal form over the roots of their inputs; their clauses stay as they are. Each merge
//! is entailed by the clauses of its one or two gates and the links of their literals, and the proof finds the steps.
//!
//! Invariant: a gate whose normal form has changed since it was last hashed is in the queue. The class with fewer
//! readers is the one that loses its root, so each gate is queued a logarithmic number of times.

use super::budget::Budget;
use super::equivalences::Equivalences;
use super::gates::{Fanouts, Function, Gate, GateId, Gates, refill};
use crate::formula::{Because, Formula, Premise};
use crate::lit::Lit;
use crate::table::Table;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::VecDeque;

/// The constants, as literals that sort last.
pub const TRUE: Lit = Lit::from_bits(u32::MAX - 1);
pub const FALSE: Lit = Lit::from_bits(u32::MAX);

/// The root of a literal's class, or its value if it has one.
#[inline]
pub fn resolve(formula: &Formula, equivalences: &Equivalences, lit: Lit) -> Lit {
    let root = equivalences.root(lit);
    match formula.trail.value(root) {
        0 => root,
        value => TRUE.negated_if(value < 0),
    }
}

/// What a gate's output equals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Lit(Lit),
    /// This function of the normalised inputs, negated or not.
    Function(Function, bool),
}

/// Brings resolved inputs into a form that all equivalent ways of writing the gate share.
fn normalize(function: Function, inputs: &mut Vec<Lit>) -> Form {
    match function {
        Function::And => normalize_and(inputs),
        Function::Xor => normalize_xor(inputs),
        Function::Ite => normalize_ite(inputs),
    }
}

impl Form {
    fn negated_if(self, negate: bool) -> Self {
        match self {
            Self::Lit(lit) => Self::Lit(lit.negated_if(negate)),
            Self::Function(function, negated) => Self::Function(function, negated != negate),
        }
    }
}

fn is_constant(lit: Lit) -> bool {
    lit.var() == TRUE.var()
}

/// The inputs are sorted, and none is repeated or constant.
fn normalize_and(inputs: &mut Vec<Lit>) -> Form {
    inputs.sort_unstable();
    inputs.dedup();
    inputs.retain(|&lit| lit != TRUE);
    let has_opposites = inputs.windows(2).any(|pair| pair[0] == !pair[1]);
    if has_opposites || inputs.last() == Some(&FALSE) {
        return Form::Lit(FALSE);
    }
    match inputs[..] {
        [] => Form::Lit(TRUE),
        [only] => Form::Lit(only),
        _ => Form::Function(Function::And, false),
    }
}

/// The inputs are sorted and positive, and none is repeated or constant.
fn normalize_xor(inputs: &mut Vec<Lit>) -> Form {
    let mut negated = false;
    for lit in inputs.iter_mut() {
        let flips_output = if is_constant(*lit) { *lit == TRUE } else { !lit.is_positive() };
        negated ^= flips_output;
        *lit = lit.var().positive();
    }
    inputs.retain(|&lit| !is_constant(lit));
    inputs.sort_unstable();
    while let Some(index) = inputs.windows(2).position(|pair| pair[0] == pair[1]) {
        inputs.drain(index..index + 2);
    }
    let form = match inputs[..] {
        [] => Form::Lit(FALSE),
        [only] => Form::Lit(only),
        _ => Form::Function(Function::Xor, false),
    };
    form.negated_if(negated)
}

/// The condition and the first branch are positive, and the gate is no AND or XOR in disguise.
fn normalize_ite(inputs: &mut Vec<Lit>) -> Form {
    let (mut condition, mut then, mut otherwise) = (inputs[0], inputs[1], inputs[2]);
    if !condition.is_positive() {
        (condition, then, otherwise) = (!condition, otherwise, then);
    }
    if condition == TRUE || then == otherwise {
        return Form::Lit(then);
    }
    // Within a branch, the value of the condition is known.
    if then.var() == condition.var() {
        then = TRUE.negated_if(then != condition);
    }
    if otherwise.var() == condition.var() {
        otherwise = FALSE.negated_if(otherwise != condition);
    }

    if is_constant(then) {
        let is_or = then == TRUE;
        refill(inputs, [!condition, otherwise.negated_if(is_or)]);
        return normalize_and(inputs).negated_if(is_or);
    }
    if is_constant(otherwise) {
        let is_or = otherwise == TRUE;
        refill(inputs, [condition, then.negated_if(is_or)]);
        return normalize_and(inputs).negated_if(is_or);
    }
    if then == !otherwise {
        refill(inputs, [condition, otherwise]);
        return normalize_xor(inputs);
    }
    let negated = !then.is_positive();
    refill(inputs, [condition, then.negated_if(negated), otherwise.negated_if(negated)]);
    Form::Function(Function::Ite, negated)
}

struct Closure<'a> {
    gates: &'a Gates,
    equivalences: &'a mut Equivalences,
    fanouts: Fanouts,
    queue: VecDeque<GateId>,
    /// Whether a gate is in the queue, or is retired because another stands for it.
    skip: Table<GateId, bool>,
    premises: Vec<Premise>,
}

/// Merges all congruent gates of a detached formula.
pub fn close(
    formula: &mut Formula,
    gates: &Gates,
    equivalences: &mut Equivalences,
    budget: &mut Budget<'_, '_>,
) {
    let mut fanouts = Fanouts::new(formula.vars.len());
    for id in gates.ids() {
        gates.get(id).inputs.iter().for_each(|&input| fanouts.push(equivalences.root(input).var(), id));
    }
    let skip = Table::filled(gates.ids().len(), true);
    let mut closure =
        Closure { gates, equivalences, fanouts, queue: gates.ids().collect(), skip, premises: Vec::new() };
    let mut table = FxHashMap::<u32, GateId>::with_capacity_and_hasher(gates.ids().len(), FxBuildHasher);
    let (mut inputs, mut twin_inputs) = (Vec::new(), Vec::new());
    while let Some(id) = closure.queue.pop_front() {
        if budget.is_called_off(formula) {
            break;
        }
        let gate = gates.get(id);
        formula.counters.ticks += 2 + gate.inputs.len() as u64;
        let (function, negated) = match closure.form(formula, gate, &mut inputs) {
            Form::Function(function, negated) => (function, negated),
            Form::Lit(lit) => {
                closure.equate(formula, gate.output, lit, &[id]);
                continue;
            }
        };
        let entry = table.entry(hash(function, &inputs)).or_insert(id);
        let twin = gates.get(*entry);
        if *entry != id
            && let Form::Function(twin_function, twin_negated) = closure.form(formula, twin, &mut twin_inputs)
            && (twin_function, &twin_inputs) == (function, &inputs)
        {
            let output = resolve(formula, closure.equivalences, twin.output);
            closure.equate(formula, gate.output, output.negated_if(negated != twin_negated), &[id, *entry]);
        } else {
            *entry = id;
            closure.skip[id] = false;
        }
    }
}

/// The same on machines of every word size.
fn hash(function: Function, inputs: &[Lit]) -> u32 {
    let mix = |hash: u64, lit: &Lit| {
        (hash.rotate_left(23) ^ u64::from(lit.bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    (inputs.iter().fold(function as u64, mix) >> 32) as u32
}

impl Closure<'_> {
    fn form(&self, formula: &Formula, gate: Gate<'_>, inputs: &mut Vec<Lit>) -> Form {
        refill(inputs, gate.inputs.iter().map(|&lit| resolve(formula, self.equivalences, lit)));
        normalize(gate.function, inputs)
    }

    /// Derives that `output` equals `other`, a root or a constant, because of these gates.
    fn equate(&mut self, formula: &mut Formula, output: Lit, other: Lit, gates: &[GateId]) {
        let output = resolve(formula, self.equivalences, output);
        if output == other {
            return;
        }
        formula.counters.congruent_gates += 1;
        self.premises.clear();
        for gate in gates.iter().map(|&id| self.gates.get(id)).filter(|_| formula.is_proving()) {
            let links =
                gate.inputs.iter().chain([&gate.output]).flat_map(|lit| self.equivalences.path(lit.var()));
            self.premises.extend(links.chain(gate.clauses.iter().copied()).map(Premise::Clause));
        }
        let because = Because::Cases(&self.premises);
        if output == !other {
            return formula.derive_fact(&[], because);
        }
        let readers = |lit: Lit| if is_constant(lit) { u32::MAX } else { self.fanouts.len(lit.var()) };
        let (child, parent) =
            if readers(output) <= readers(other) { (output, other) } else { (other, output) };
        for reader in self.fanouts.of(child.var()) {
            formula.counters.ticks += 1;
            if !std::mem::replace(&mut self.skip[reader], true) {
                self.queue.push_back(reader);
            }
        }
        if is_constant(parent) {
            formula.derive_fact(&[child.negated_if(parent == FALSE)], because);
        } else {
            self.equivalences.merge(formula, child, parent, because);
            self.fanouts.join(child.var(), parent.var());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Key;

    fn evaluate(function: Function, inputs: &[bool]) -> bool {
        match function {
            Function::And => inputs.iter().all(|&input| input),
            Function::Xor => inputs.iter().fold(false, |sum, input| sum ^ input),
            Function::Ite => inputs[if inputs[0] { 1 } else { 2 }],
        }
    }

    #[test]
    fn every_gate_of_three_inputs_keeps_its_function() {
        let lits: Vec<Lit> = Lit::all(3).chain([TRUE, FALSE]).collect();
        for function in [Function::And, Function::Xor, Function::Ite] {
            for (choice, row) in (0..512).flat_map(|choice| (0..8).map(move |row| (choice, row))) {
                let value = |&lit: &Lit| {
                    (lit.var() == TRUE.var() || row >> lit.var().index() & 1 == 1) == lit.is_positive()
                };
                let values = |lits: &[Lit]| lits.iter().map(value).collect::<Vec<_>>();
                let mut inputs = [0, 3, 6].map(|shift| lits[choice >> shift & 7]).to_vec();
                let expected = evaluate(function, &values(&inputs));
                let got = match normalize(function, &mut inputs) {
                    Form::Lit(lit) => value(&lit),
                    Form::Function(function, negated) => evaluate(function, &values(&inputs)) != negated,
                };
                assert_eq!(got, expected, "{function:?} {choice} {row}");
            }
        }
    }
}
