//! The solver as a rustsat user meets it.

use anyhow::Result;
use backjump_core::Random;
use backjump_rustsat::Backjump;
use rustsat::encodings::card::{BoundUpper, BoundUpperIncremental, Totalizer};
use rustsat::instances::BasicVarManager;
use rustsat::solvers::SolverResult::{Interrupted, Sat, Unsat};
use rustsat::solvers::*;
use rustsat::types::{Lit, TernaryVal, Var};
use rustsat::{clause, lit, var};

/// A random formula with far too many clauses to be satisfiable.
fn hard() -> Backjump {
    let mut random = Random::new(1);
    let mut lit = || Lit::new(random.below(120) as u32, random.coin());
    let mut solver = Backjump::default();
    solver.extend((0..650).map(|_| clause![lit(), lit(), lit()]));
    solver
}

#[test]
fn a_totalizer_finds_the_least_vertex_cover_of_a_cycle() -> Result<()> {
    let vertices: Vec<Lit> = (0..9).map(Lit::positive).collect();
    let mut solver = Backjump::default();
    (0..9).try_for_each(|at| solver.add_binary(vertices[at], vertices[(at + 1) % 9]))?;
    let mut manager = BasicVarManager::from_next_free(var![9]);
    let mut totalizer = Totalizer::from_iter(vertices.iter().copied());
    for bound in 0..=5 {
        totalizer.encode_ub_change(bound..=bound, &mut solver, &mut manager)?;
        assert_eq!(solver.solve_assumps(&totalizer.enforce_ub(bound)?)?, if bound < 5 { Unsat } else { Sat });
    }
    assert_eq!(solver.solution(var![8])?.iter().filter(|lit| lit.is_pos()).count(), 5);
    assert_eq!((solver.n_unsat_solves(), solver.n_sat_solves()), (5, 1));
    Ok(())
}

#[test]
fn a_core_is_a_clause_of_negated_assumptions_and_needs_its_state() -> Result<()> {
    let mut solver = Backjump::default();
    solver.add_binary(!lit![0], lit![1])?;
    assert!(solver.core().unwrap_err().is::<StateError>());
    assert_eq!(solver.solve_assumps(&[lit![5], lit![0], !lit![1]])?, Unsat);
    let mut core = solver.core()?;
    core.sort();
    assert_eq!(core, [!lit![0], lit![1]]);
    assert!(solver.lit_val(lit![0]).unwrap_err().is::<StateError>());
    assert_eq!(solver.solve()?, Sat);
    assert_eq!(solver.full_solution()?.len(), 6);
    solver.add_unit(lit![0])?;
    assert!(solver.lit_val(lit![0]).is_err());
    assert_eq!((solver.n_clauses(), solver.avg_clause_len()), (2, 1.5));
    Ok(())
}

#[test]
fn phases_choose_the_model() -> Result<()> {
    let mut solver = Backjump::default();
    solver.add_ternary(lit![0], lit![1], lit![2])?;
    for phases in [[!lit![0], lit![1], !lit![2]], [lit![0], !lit![1], lit![2]]] {
        phases.iter().try_for_each(|&lit| solver.phase_lit(lit))?;
        assert_eq!(solver.solve()?, Sat);
        assert!(phases.iter().all(|&lit| solver.lit_val(lit).unwrap() == TernaryVal::True));
    }
    Ok(())
}

#[test]
fn each_limit_stops_the_search_until_it_is_removed() -> Result<()> {
    for limit in [Backjump::limit_conflicts, Backjump::limit_decisions, Backjump::limit_propagations] {
        let mut solver = hard();
        limit(&mut solver, Some(3))?;
        assert_eq!([solver.solve()?, solver.solve()?], [Interrupted; 2]);
        limit(&mut solver, None)?;
        assert_eq!((solver.solve()?, solver.n_terminated()), (Unsat, 2));
        assert!(solver.conflicts() > 3 && solver.decisions() > 3 && solver.propagations() > 3);
    }
    Ok(())
}

#[test]
fn an_interrupt_stops_one_call_on_another_thread() {
    let mut solver = hard();
    solver.interrupter().interrupt();
    let results = std::thread::spawn(move || [solver.solve().unwrap(), solver.solve().unwrap()]);
    assert_eq!(results.join().unwrap(), [Interrupted, Unsat]);
}

#[test]
fn a_variable_out_of_range_is_an_error_and_never_a_lost_clause() -> Result<()> {
    let beyond = clause![Var::new(Var::MAX_IDX).pos_lit()];
    let mut solver = Backjump::default();
    assert!(solver.add_clause_ref(&beyond).is_err());
    assert_eq!((solver.solve()?, solver.max_var()), (Sat, None));
    solver.extend([beyond]);
    assert!(solver.solve().is_err());
    Ok(())
}

#[test]
fn time_spent_asleep_is_no_cpu_solve_time() -> Result<()> {
    let nap = std::time::Duration::from_millis(300);
    let (mut solver, (asleep, naps)) = (hard(), std::sync::mpsc::channel());
    let mut asleep = Some(asleep);
    solver.inner_mut().on_learn(usize::MAX, move |_| {
        if let Some(asleep) = asleep.take() {
            std::thread::sleep(nap);
            asleep.send(()).unwrap();
        }
    });
    solver.limit_conflicts(Some(10))?;
    assert_eq!((solver.solve()?, naps.try_recv()), (Interrupted, Ok(())));
    assert!(solver.cpu_solve_time() < nap);
    Ok(())
}

fn add_pigeons(solver: &mut Backjump, pigeons: u32, holes: u32) {
    let sits = |pigeon, hole| rustsat::types::Lit::positive(pigeon * holes + hole);
    for pigeon in 0..pigeons {
        solver.add_clause((0..holes).map(|hole| sits(pigeon, hole)).collect()).unwrap();
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole))) {
            solver.add_binary(!sits(pigeon, hole), !sits(other, hole)).unwrap();
        }
    }
}

/// The detectors and engines answer before the search begins.
fn eager() -> Backjump {
    let mut solver = Backjump::default();
    solver.solver_mut().configure("structure_advance", "10000000").unwrap();
    solver.solver_mut().configure("engine_advance", "100000").unwrap();
    solver.limit_conflicts(Some(10_000)).unwrap();
    solver
}

#[test]
fn detection_outlasts_a_use_of_the_inner_solver_that_adds_nothing() {
    let mut solver = eager();
    add_pigeons(&mut solver, 20, 19);
    solver.inner_mut().configure("seed", "3").unwrap();
    solver.inner_mut().on_learn(2, |_| {});
    assert_eq!(solver.solve().unwrap(), SolverResult::Unsat);
}

#[test]
fn whatever_is_done_to_the_inner_solver_counts() {
    type Change = fn(&mut backjump_cdcl::Solver);
    let changes: [(u32, Change, SolverResult); 4] = [
        (5, |inner| (1..=5).for_each(|seat| inner.add_clause([-seat]).unwrap()), SolverResult::Unsat),
        (6, |inner| assert!(inner.pop()), SolverResult::Sat),
        (6, |inner| *inner = backjump_cdcl::Solver::new(), SolverResult::Sat),
        (6, |inner| assert!(inner.pop() && inner.models(None).next().is_some()), SolverResult::Sat),
    ];
    for (pigeons, change, expected) in changes {
        let mut solver = eager();
        solver.solver_mut().push();
        add_pigeons(&mut solver, pigeons, 5);
        change(solver.inner_mut());
        assert_eq!(solver.clone().solve().unwrap(), expected);
        assert_eq!(solver.solve().unwrap(), expected);
    }
}

#[test]
fn it_propagates_and_flips() -> Result<()> {
    let mut solver = Backjump::default();
    solver.extend([clause![!lit![0], lit![1]], clause![lit![1], lit![2]]]);
    let result = solver.propagate(&[lit![0]], false)?;
    assert_eq!((result.conflict, result.propagated), (false, vec![lit![0], lit![1]]));
    assert!(solver.propagate(&[lit![0], !lit![1]], false)?.conflict);

    assert!(solver.flip_lit(lit![2]).is_err());
    assert_eq!(solver.solve_assumps(&[lit![0], lit![2]])?, Sat);
    assert!(!solver.is_flippable(lit![1])? && !solver.flip_lit(lit![1])? && solver.flip_lit(lit![2])?);
    assert_eq!((solver.lit_val(lit![1])?, solver.lit_val(lit![2])?), (TernaryVal::True, TernaryVal::False));
    Ok(())
}
