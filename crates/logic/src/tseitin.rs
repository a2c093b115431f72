//! Tseitin's encoding (1968): a fresh variable for each distinct subformula, and clauses that tie it to its
//! operands. A negation needs no variable, and a chain of `&` or of `|` needs one.
//!
//! Invariant: both directions of every definition are written, so each model of the formula extends to exactly
//! one model of the clauses.

use crate::cardinality::Purpose;
use crate::dag::{Dag, Id, Junction, Signed, Symbol};
use crate::{Bound, Clauses, Connective, Formula, cardinality};
use backjump_core::{Cnf, Lit, Var};
use std::mem::replace;

impl Formula {
    /// The textbook encoding: clauses that define every subformula, then a unit clause for the whole. They have
    /// as many models as the formula, and their size is linear in its size.
    pub fn tseitin(&self) -> Clauses {
        let dag = Dag::of(self);
        encode(
            &dag,
            Demands { clauses: vec![vec![(dag.root(), true)]], bounds: Vec::new() },
            Purpose::Solving,
        )
    }

    /// Like [`Formula::tseitin`], but conjuncts that are clauses already get no fresh variable. This is the
    /// better encoding to solve.
    pub fn encode(&self) -> Clauses {
        compact(&Dag::of(self), Purpose::Solving)
    }

    /// Like [`Formula::encode`], with cardinality constraints in a larger form that suits a model counter.
    pub fn encode_for_counting(&self) -> Clauses {
        compact(&Dag::of(self), Purpose::Counting)
    }
}

/// What must hold, in terms of nodes.
#[derive(Default)]
struct Demands {
    clauses: Vec<Vec<Signed>>,
    bounds: Vec<(Bound, Id)>,
}

pub(crate) fn compact(dag: &Dag, purpose: Purpose) -> Clauses {
    let mut uses = vec![0_u8; dag.ids().len()];
    dag.ids()
        .flat_map(|id| dag.operands(id))
        .for_each(|&operand| uses[operand] = uses[operand].saturating_add(1));
    let mut demanded = vec![[false; 2]; dag.ids().len()];
    let (mut demands, mut conjuncts) = (Demands::default(), vec![(dag.root(), true)]);
    while let Some(conjunct @ (id, value)) = conjuncts.pop() {
        if replace(&mut demanded[id][usize::from(value)], true) {
            continue;
        }
        match dag.junction(conjunct) {
            Junction::All => conjuncts.extend(dag.parts(conjunct).rev()),
            Junction::Any => demands.clauses.push(disjuncts(dag, conjunct, &uses)),
            Junction::Equal(equal) => {
                let (left, right) = (dag.operands(id)[0], dag.operands(id)[1]);
                demands
                    .clauses
                    .extend([false, true].map(|value| vec![(left, value), (right, value != equal)]));
            }
            Junction::Count(bound) if value => demands.bounds.push((bound, id)),
            Junction::Count(_) | Junction::Atom(_) => demands.clauses.push(vec![conjunct]),
        }
    }
    encode(dag, demands, purpose)
}

/// Makes one clause of `a & b -> c | d`. Shared subformulas stay whole, which keeps the size linear.
fn disjuncts(dag: &Dag, disjunction: Signed, uses: &[u8]) -> Vec<Signed> {
    let (mut clause, mut stack): (_, Vec<_>) = (Vec::new(), dag.parts(disjunction).rev().collect());
    while let Some(part @ (id, _)) = stack.pop() {
        if uses[id] == 1 && (dag.junction(part) == Junction::Any || dag.symbol(id) == Symbol::Not) {
            stack.extend(dag.parts(part).rev());
        } else {
            clause.push(part);
        }
    }
    clause
}

fn encode(dag: &Dag, demands: Demands, purpose: Purpose) -> Clauses {
    let mut needed = vec![false; dag.ids().len()];
    demands.clauses.iter().flatten().for_each(|&(id, _)| needed[id] = true);
    demands.bounds.iter().flat_map(|&(_, id)| dag.operands(id)).for_each(|&id| needed[id] = true);
    for id in dag.ids().rev() {
        if needed[id] {
            dag.operands(id).iter().for_each(|&operand| needed[operand] = true);
        }
    }

    let mut clauses = Clauses::over_atoms(dag.atoms(), Cnf::new());
    // Only the entries of needed nodes are ever read.
    let mut lits = vec![Var::from_index(0).positive(); needed.len()];
    let mut inputs: Vec<Lit> = Vec::new();
    for id in dag.ids().filter(|&id| needed[id]) {
        inputs.splice(.., dag.operands(id).iter().map(|&operand| lits[operand]));
        lits[id] = match dag.symbol(id) {
            Symbol::Atom(atom) => Var::from_index(atom).positive(),
            Symbol::Not => !inputs[0],
            Symbol::Constant(value) => {
                clauses.gate(if value { Connective::And } else { Connective::Or }, &[])
            }
            Symbol::Connective(connective) => clauses.gate(connective, &inputs),
            Symbol::Cardinality(bound) => cardinality::define(&mut clauses, bound, &inputs, purpose),
        };
    }
    for clause in demands.clauses {
        inputs.splice(.., clause.into_iter().map(|(id, value)| if value { lits[id] } else { !lits[id] }));
        clauses.push(&inputs);
    }
    for (bound, id) in demands.bounds {
        inputs.splice(.., dag.operands(id).iter().map(|&operand| lits[operand]));
        cardinality::demand(&mut clauses, bound, &inputs, purpose);
    }
    clauses
}
