import random
import sys
from pathlib import Path

import backjump.pysat
import pysat.solvers
import pytest
from formulas import hard, pigeons, random_clauses

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
import pysat_programs as programs  # noqa: E402

backjump.pysat.register()


def transcript(solver):
    """What a program can rely on, whichever solver it has."""
    seen = [solver.get_status(), solver.get_model(), solver.get_core(), solver.supports_atmost()]
    solver.add_clause([-2, 3])
    solver.append_formula([[-3, -4]])
    seen += [solver.solve([1, 4, 5]), solver.get_status(), sorted(solver.get_core()), solver.get_model()]
    seen += [solver.propagate([1]), solver.propagate([1, 4])[0]]
    seen += [solver.solve([1, -5]), solver.get_model(), solver.get_core(), solver.nof_vars()]
    seen += [sorted(solver.enum_models([1])), solver.solve([1])]
    solver.delete()
    return seen


def test_it_answers_as_pysat_does():
    expected = transcript(pysat.solvers.Solver(name="glucose4", bootstrap_with=[[-1, 2]]))
    assert transcript(backjump.pysat.Solver(bootstrap_with=[[-1, 2]])) == expected
    assert transcript(pysat.solvers.Solver(name="backjump", bootstrap_with=[[-1, 2]])) == expected


def test_the_interrupt_stays_set_until_it_is_cleared():
    keywords = {"bootstrap_with": [[1, 2]], "use_timer": True, "incr": True, "warm_start": True}
    with pysat.solvers.Solver(name="backjump", **keywords) as solver:
        solver.interrupt()
        assert [solver.solve_limited(expect_interrupt=True) for _ in range(2)] == [None, None]
        solver.clear_interrupt()
        solver.set_phases([1, -2])
        assert solver.solve_limited() and solver.get_model() == [1, -2] and solver.time_accum() > 0


def test_a_budget_ends_a_call():
    with backjump.pysat.Solver(bootstrap_with=hard()) as solver:
        solver.conf_budget(50)
        assert solver.solve_limited() is None and solver.get_status() is None
        assert 50 <= solver.accum_stats()["conflicts"] < 60


def test_its_proof_checks(tmp_path):
    with pysat.solvers.Solver(name="backjump", bootstrap_with=pigeons(4), with_proof=True) as solver:
        assert solver.solve() is False
        (tmp_path / "proof").write_text("\n".join(solver.get_proof()) + "\n")
    backjump.check_proof(pigeons(4), tmp_path / "proof")


def test_what_is_not_supported_says_so():
    solver = backjump.pysat.Solver()
    for call in (
        lambda: solver.add_atmost([1, 2], 1),
        lambda: solver.add_clause([[1, 2], 1]),
        solver.observe,
    ):
        with pytest.raises(NotImplementedError):
            call()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("program", [programs.rc2, programs.lbx, programs.musx, programs.models])
def test_pysats_programs_give_valid_results_and_cadicals_costs(program, seed):
    rng = random.Random(seed)
    formula = programs.problem(
        random_clauses(seed, 14, 30), random_clauses(seed, 14, 60, 2), lambda: rng.randint(1, 5)
    )
    ours, theirs = (program(formula, name)() for name in programs.SOLVERS)
    assert ours == theirs
