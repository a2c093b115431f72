//! Refutations against DPLL and the proof checker, and the families that must be refuted however they are shuffled.

use backjump_core::{Cnf, Configurable, Random, Solver, Var};
use backjump_counting::{Options, refute};
use backjump_dpll::Dpll;
use backjump_generate::{chessboard, flip_sign, matching, mutilated_chessboard, remove_clause, shuffle};
use backjump_proof::{Buffer, Format, Writer, check_derivation};

/// Also checks the proof of a refutation, and that the proof holds for its core alone.
fn is_refuted(cnf: &Cnf) -> bool {
    let Some(refutation) = refute(cnf, &Options::default(), u64::MAX, &mut || false).refutation else {
        return false;
    };
    let positions = refutation.core(cnf, &mut || false).unwrap();
    let core = Cnf::from_clauses(positions.into_iter().map(|position| cnf.clause(position))).unwrap();
    for formula in [cnf, &core] {
        let buffer = Buffer::new();
        let mut fresh = (cnf.num_vars()..).map(Var::from_index);
        refutation
            .write(formula, &mut Writer::new(buffer.clone(), Format::LratBinary), &mut fresh, &mut || false)
            .unwrap();
        assert!(check_derivation(formula, &buffer.bytes()[..]).unwrap().refuted);
    }
    true
}

/// Adds every choice of `width` of `lits` as a clause.
fn choices(cnf: &mut Cnf, lits: &[i32], width: u32) {
    for set in (0..1u32 << lits.len()).filter(|set| set.count_ones() == width) {
        cnf.add_clause((0..lits.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| lits[bit])).unwrap();
    }
}

fn negated(lits: &[i32]) -> Vec<i32> {
    lits.iter().map(|lit| -lit).collect()
}

fn fresh(cnf: &mut Cnf, count: usize) -> Vec<i32> {
    let first = cnf.num_vars() as i32 + 1;
    cnf.declare_vars(cnf.num_vars() + count);
    (first..).take(count).collect()
}

fn pairwise(cnf: &mut Cnf, lits: &[i32]) {
    choices(cnf, &negated(lits), 2);
}

fn sequential(cnf: &mut Cnf, lits: &[i32]) {
    let seen = fresh(cnf, lits.len() - 1);
    for (i, &s) in seen.iter().enumerate() {
        cnf.add_clause([-lits[i], s]).unwrap();
        cnf.add_clause([-s, -lits[i + 1]]).unwrap();
        seen.get(i + 1).into_iter().for_each(|&next| cnf.add_clause([-s, next]).unwrap());
    }
}

fn ladder(cnf: &mut Cnf, lits: &[i32]) {
    let rungs = fresh(cnf, lits.len() + 1);
    for (&x, pair) in lits.iter().zip(rungs.windows(2)) {
        for clause in [&[pair[0], -pair[1]][..], &[-x, pair[0]], &[-x, -pair[1]], &[x, -pair[0], pair[1]]] {
            cnf.add_clause(clause).unwrap();
        }
    }
}

fn commander(cnf: &mut Cnf, lits: &[i32]) {
    let commanders = fresh(cnf, lits.len().div_ceil(3));
    for (squad, &c) in lits.chunks(3).zip(&commanders) {
        pairwise(cnf, squad);
        squad.iter().for_each(|&x| cnf.add_clause([-x, c]).unwrap());
        cnf.add_clause(squad.iter().chain(&[-c])).unwrap();
    }
    pairwise(cnf, &commanders);
}

fn bitwise(cnf: &mut Cnf, lits: &[i32]) {
    for (bit, b) in fresh(cnf, lits.len().ilog2() as usize + 1).into_iter().enumerate() {
        for (i, &x) in lits.iter().enumerate() {
            cnf.add_clause([-x, if i >> bit & 1 == 1 { b } else { -b }]).unwrap();
        }
    }
}

fn at_most_two(cnf: &mut Cnf, lits: &[i32]) {
    choices(cnf, &negated(lits), 3);
}

type Encoding = fn(&mut Cnf, &[i32]);
const AT_MOST_ONE: [Encoding; 5] = [pairwise, sequential, ladder, commander, bitwise];

fn pigeons(pigeons: usize, holes: usize, limit: Encoding, functional: bool) -> Cnf {
    let mut cnf = Cnf::new();
    let rows: Vec<Vec<i32>> = (0..pigeons).map(|_| fresh(&mut cnf, holes)).collect();
    for row in &rows {
        cnf.add_clause(row).unwrap();
        if functional {
            pairwise(&mut cnf, row);
        }
    }
    (0..holes).for_each(|hole| limit(&mut cnf, &rows.iter().map(|row| row[hole]).collect::<Vec<_>>()));
    cnf
}

/// Two partitions into fours and one five: at most two of each part are true in one, and false in the other.
fn partitions(parts: usize, random: &mut Random) -> Cnf {
    let mut cnf = Cnf::new();
    let mut lits = fresh(&mut cnf, 4 * parts + 1);
    for _ in 0..2 {
        at_most_two(&mut cnf, &lits[..5]);
        lits[5..].chunks(4).for_each(|part| at_most_two(&mut cnf, part));
        lits = negated(&lits);
        random.shuffle(&mut lits);
    }
    cnf
}

#[test]
fn the_classic_families_are_refuted_however_shuffled() {
    for seed in 0..8 {
        let mut formulas = vec![
            mutilated_chessboard(8 + seed as usize).unwrap(),
            chessboard(9).unwrap(),
            matching(31, 30, 3 + seed as usize, seed).unwrap(),
            pigeons(11, 5, at_most_two, seed % 2 == 0),
            partitions(14, &mut Random::new(seed)),
        ];
        formulas.extend(AT_MOST_ONE.map(|limit| pigeons(11, 10, limit, seed % 2 == 0)));
        for (index, cnf) in formulas.iter().enumerate() {
            assert!(is_refuted(&shuffle(cnf, seed)), "formula {index}, seed {seed}");
        }
    }
}

#[test]
fn near_misses_are_refuted_only_if_unsatisfiable() {
    let mut random = Random::new(1);
    let (mut refuted, mut satisfiable) = (0, 0);
    for _ in 0..3000 {
        let (size, extra) = (2 + random.below(3), random.below(2));
        let mut cnf = match random.below(6) {
            0 => partitions(size - 1, &mut random),
            1 => pigeons(4 + extra, 2, at_most_two, random.coin()),
            2 => matching(size + 2 + extra, size + 2, 2 + random.below(2), random.bits()).unwrap(),
            3 => [chessboard, mutilated_chessboard][extra](size + 1).unwrap(),
            _ => pigeons(size + extra, size, AT_MOST_ONE[random.below(5)], random.coin()),
        };
        for _ in 0..random.below(3) {
            cnf = [remove_clause, flip_sign][random.below(2)](&cnf, random.bits());
        }
        for _ in 0..random.below(3) {
            let vars = cnf.num_vars();
            let lits =
                (0..1 + random.below(3)).map(|_| (1 + random.below(vars) as i32) * [1, -1][random.below(2)]);
            cnf.add_clause(lits.collect::<Vec<_>>()).unwrap();
        }
        let cnf = shuffle(&cnf, random.bits());
        let mut oracle = Dpll::new();
        oracle.add_cnf(&cnf);
        let (is_sat, is_refuted) = (oracle.solve().is_sat(), is_refuted(&cnf));
        assert!(!(is_sat && is_refuted), "{cnf:?}");
        refuted += u32::from(is_refuted);
        satisfiable += u32::from(is_sat);
    }
    assert!(refuted > 300 && satisfiable > 300, "{refuted} refuted, {satisfiable} satisfiable");
}

#[test]
fn switches_and_budgets_hold() {
    for (name, cnf) in
        [("hidden", pigeons(7, 6, bitwise, false)), ("groups", pigeons(7, 3, at_most_two, false))]
    {
        let mut options = Options::default();
        let full = refute(&cnf, &options, u64::MAX, &mut || false);
        assert!(full.shortage.is_some() && !full.exhausted);
        let poor = refute(&cnf, &options, full.ticks / 2, &mut || false);
        assert!(poor.exhausted && poor.shortage.is_none() && poor.ticks <= full.ticks / 2);
        options.set(name, "off").unwrap();
        assert_eq!(refute(&cnf, &options, u64::MAX, &mut || false).shortage, None);
    }
}
