//! Writes XORs that add up to 0 = 1 as a clausal proof with extension variables.
//!
//! A long XOR has too many clauses, so it is held as a chain: its variables in ascending order, a new variable
//! defined as the sum of each prefix, and a unit for the last of those (after Philipp and Rebola-Pardo, *DRAT
//! Proofs for XOR Reasoning*, 2016). Two chains are added in one pass, like a merge, which carries along the lemma
//! that the current prefixes of both chains and of their sum add up to 0. That lemma has three variables, so each
//! step takes a constant number of clauses. Adding in a balanced tree, m XORs of total length L take O(L log m)
//! clauses, beside a constant number for each clause of their encodings.
//!
//! Invariant: a definition is RAT on a variable that nothing else has used; every other clause is RUP.

use crate::recover::Xor;
use backjump_core::{Cnf, Hint, Stop, Var};
use backjump_detect::{Clause, Premises, Prover, Residual};

/// Refutes `cnf` by `xors`, which its `residual` implies.
pub(crate) fn write(cnf: &Cnf, residual: &Residual, xors: &[Xor], prover: &mut Prover) -> Result<(), Stop> {
    let premises = Premises::new(cnf, residual, prover)?;
    Writer { residual, premises, prover }.sum(xors).map(drop)
}

/// One variable of a chain.
struct Link {
    var: Var,
    /// The sum of the chain's variables up to this one.
    prefix: Var,
    /// The clauses that define `prefix`. The first link needs none, since its prefix is its variable.
    definition: Vec<Clause>,
}

/// An XOR that the proof has established.
struct Chain {
    links: Vec<Link>,
    odd: bool,
    /// The unit that fixes the last prefix. Without links: the empty clause if odd, and otherwise nothing.
    total: Vec<Clause>,
}

impl Chain {
    fn is_contradiction(&self) -> bool {
        self.odd && self.links.is_empty()
    }
}

fn last_prefix(links: &[Link]) -> Option<Var> {
    links.last().map(|link| link.prefix)
}

struct Writer<'a, 'b> {
    residual: &'a Residual,
    premises: Premises<'a>,
    prover: &'a mut Prover<'b>,
}

impl Writer<'_, '_> {
    /// The sum of one or more XORs, or else a contradiction among some of them.
    fn sum(&mut self, xors: &[Xor]) -> Result<Chain, Stop> {
        if let [xor] = xors {
            return self.chain(xor);
        }
        let (left, right) = xors.split_at(xors.len() / 2);
        let left = self.sum(left)?;
        if left.is_contradiction() {
            return Ok(left);
        }
        let right = self.sum(right)?;
        if right.is_contradiction() { Ok(right) } else { self.add(&left, &right) }
    }

    /// Turns the direct encoding of an XOR into a chain.
    fn chain(&mut self, xor: &Xor) -> Result<Chain, Stop> {
        let mut encoding = Vec::new();
        for &clause in &xor.clauses {
            encoding.push(self.premises.clause(clause as usize, self.prover)?);
        }
        let mut vars: Vec<Var> =
            xor.vars.iter().map(|var| self.residual.name(var.positive()).var()).collect();
        vars.sort_unstable();
        let mut links = Vec::new();
        vars.into_iter().try_for_each(|var| self.extend(&mut links, var))?;
        let premises = encoding.iter().chain(links.iter().flat_map(|link| &link.definition));
        let total = self.derive(&[last_prefix(&links)], xor.odd, premises)?;
        Ok(Chain { links, odd: xor.odd, total })
    }

    fn add(&mut self, left: &Chain, right: &Chain) -> Result<Chain, Stop> {
        let (mut links, mut lemma) = (Vec::new(), Vec::new());
        let (mut i, mut j) = (0, 0);
        loop {
            let heads = [left.links.get(i), right.links.get(j)];
            let Some(var) = heads.iter().flatten().map(|link| link.var).min() else { break };
            let [a, b] = heads.map(|head| head.filter(|link| link.var == var));
            let survives = a.is_some() != b.is_some();
            if survives {
                self.extend(&mut links, var)?;
            }
            (i, j) = (i + usize::from(a.is_some()), j + usize::from(b.is_some()));
            let steps = [a, b, links.last().filter(|_| survives)];
            let premises = steps.into_iter().flatten().flat_map(|link| &link.definition).chain(&lemma);
            let prefixes = [&left.links[..i], &right.links[..j], &links].map(last_prefix);
            let next = self.derive(&prefixes, false, premises)?;
            self.prover.delete(&std::mem::replace(&mut lemma, next))?;
        }
        let odd = left.odd ^ right.odd;
        let total =
            self.derive(&[last_prefix(&links)], odd, left.total.iter().chain(&right.total).chain(&lemma))?;
        let sum = Chain { links, odd, total };
        if !sum.is_contradiction() {
            self.prover.delete(&lemma)?;
            left.links
                .iter()
                .chain(&right.links)
                .try_for_each(|link| self.prover.delete(&link.definition))?;
        }
        Ok(sum)
    }

    /// Appends `var` to a chain, defining the new prefix.
    fn extend(&mut self, links: &mut Vec<Link>, var: Var) -> Result<(), Stop> {
        let Some(before) = last_prefix(links) else {
            links.push(Link { var, prefix: var, definition: Vec::new() });
            return Ok(());
        };
        let prefix = self.prover.fresh_lit()?.var();
        let (p, a, b) = (prefix.positive(), before.positive(), var.positive());
        let mut definition =
            vec![self.prover.add(vec![p, !a, b], &[])?, self.prover.add(vec![p, a, !b], &[])?];
        // Each resolvent on the prefix is a tautology, which needs no hints of its own.
        let candidates = [Hint::candidate(definition[0].id), Hint::candidate(definition[1].id)];
        definition.push(self.prover.add(vec![!p, a, b], &candidates)?);
        definition.push(self.prover.add(vec![!p, !a, !b], &candidates)?);
        links.push(Link { var, prefix, definition });
        Ok(())
    }

    /// Proves the clauses which say that `terms` have the parity `odd`. A missing term is 0.
    fn derive<'p>(
        &mut self,
        terms: &[Option<Var>],
        odd: bool,
        premises: impl Iterator<Item = &'p Clause>,
    ) -> Result<Vec<Clause>, Stop> {
        let premises: Vec<&Clause> = premises.collect();
        let mut vars: Vec<Var> = Vec::new();
        for &var in terms.iter().flatten() {
            match vars.iter().position(|&other| other == var) {
                Some(twin) => drop(vars.remove(twin)),
                None => vars.push(var),
            }
        }
        let wrong = (0..1u32 << vars.len()).filter(|values| (values.count_ones() % 2 == 1) != odd);
        let forbid =
            |values: u32| vars.iter().zip(0..).map(|(var, bit)| var.lit(values >> bit & 1 == 0)).collect();
        wrong.map(|values| self.prover.prove(forbid(values), &premises)).collect()
    }
}
