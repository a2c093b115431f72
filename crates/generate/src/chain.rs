//! The formula on which learning pays.

use crate::encode::{atom, over};
use crate::error::{Error, fits};
use backjump_core::Cnf;

/// The unsatisfiable chain P0, ¬Pn and, for i = 1..n, (Ai ∨ Bi), (¬Pi-1 ∨ ¬Ai ∨ Pi), (¬Pi-1 ∨ ¬Bi ∨ Pi).
///
/// In DIMACS, Ai is `i`, Bi is `n + i` and Pi is `2n + 1 + i`. So DPLL that branches on the first unassigned
/// variable takes A1, A2, ... and needs exponentially many steps, where CDCL needs polynomially many.
pub fn chain(n: usize) -> Result<Cnf, Error> {
    fits(&[8, n.saturating_add(1)])?;
    let p = |i| atom(2 * n + i);
    let mut cnf = over(3 * n + 1);
    cnf.push(&[p(0)]);
    cnf.push(&[!p(n)]);
    for i in 0..n {
        let (a, b) = (atom(i), atom(n + i));
        cnf.push(&[a, b]);
        cnf.push(&[!p(i), !a, p(i + 1)]);
        cnf.push(&[!p(i), !b, p(i + 1)]);
    }
    Ok(cnf)
}

/// The names of the variables of [`chain`], in their order: A1 to An, B1 to Bn, P0 to Pn.
pub fn chain_names(n: usize) -> impl Iterator<Item = String> {
    let row = move |letter: char, first: usize| (first..=n).map(move |i| format!("{letter}{i}"));
    row('A', 1).chain(row('B', 1)).chain(row('P', 0))
}
