import copy
import gzip
import inspect

import backjump
import pytest
from backjump import Formula, Solver
from formulas import brute_force, hard, pigeons, random_clauses, satisfies


@pytest.mark.parametrize("seed", range(40))
def test_answers_models_counts_and_cores_agree_with_brute_force(seed):
    clauses = [*random_clauses(seed, 8, 10 + seed), [8, -8]]
    expected, solver = brute_force(clauses, 8), Solver(clauses)
    assert solver.solve() == bool(expected)
    assert not expected or solver.model() in expected
    assert sorted(solver.models()) == expected
    assert solver.count() == len(expected)
    assert solver.count([1, 2, 3]) == len({tuple(model[:3]) for model in expected})
    assumptions = random_clauses(seed, 8, 1, 4)[0]
    matching = [model for model in expected if set(assumptions) <= set(model)]
    assert sorted(solver.models(assumptions=assumptions)) == matching
    if not solver.solve(assumptions):
        core = solver.minimize_core()
        assert not matching and set(core) <= set(assumptions) and not solver.solve(core)
        assert all(solver.solve(set(core) - {lit}) for lit in core)


def test_clauses_come_from_any_iterable():
    solver = Solver(iter([(1, 2), {-1}, range(3, 5), (-var for var in [3])]))
    assert solver.solve() and solver.model() == [-1, 2, -3, 4]


def test_groups_and_copies_are_independent():
    solver = Solver([[1, 2], [-1]])
    solver.push()
    solver.add_clause([-2])
    twin = copy.deepcopy(solver)
    solver.pop()
    assert (solver.solve(), twin.solve()) == (True, False)


def test_the_whole_solver_is_behind_it():
    assert Solver(pigeons(20)).solve(conflicts=200_000) is False
    assert Solver(random_clauses(3, 150, 800), threads=2).solve() is False


def test_a_count_may_be_huge():
    assert Solver([range(1, 20_001)]).count() == 2**20_000 - 1


def test_controls():
    solver = Solver([[-1, 2], [-2, -3], [3, 4]])
    assert sorted(solver.propagate([1])) == [-3, 1, 2, 4] and solver.propagate([1, 3]) is None
    solver.set_phases([1, 2, 3, 4])
    solver.set_priority(3, 1)
    assert solver.solve() and solver.model() == [-1, -2, 3, 4]
    assert (solver.flip(1), solver.flip(4), solver.value(4)) == (False, True, False)


def test_a_model_of_the_simplified_formula_leads_back(tmp_path):
    clauses = random_clauses(2, 60, 180)
    simplified, reconstruction = Solver(clauses).simplify()
    assert len({abs(lit) for clause in simplified for lit in clause}) < 55
    reconstruction.save(tmp_path / "stack")
    solver = Solver(simplified)
    assert solver.solve()
    assert satisfies(backjump.Reconstruction.load(tmp_path / "stack").extend(solver.model()), clauses)


@pytest.mark.parametrize("proof_format", ["drat", "drat-binary", "lrat", "lrat-binary"])
def test_proofs_check_against_their_formula_only(tmp_path, proof_format):
    path = tmp_path / "proof"
    assert Solver(pigeons(5), proof=path, proof_format=proof_format).solve_once() is False
    backjump.check_proof(pigeons(5), path)
    with pytest.raises(ValueError):
        backjump.check_proof([[1, 2], *pigeons(5)[1:]][:-40], path)


def test_dimacs_files(tmp_path):
    good, bad = tmp_path / "good.cnf.gz", tmp_path / "bad.cnf"
    good.write_bytes(gzip.compress(b"p cnf 3 2\n1 2 0\n-1 0\n"))
    bad.write_text("p cnf 1 2\n-2 0\n1 x 0\n")
    solver = Solver()
    solver.add_dimacs(good)
    with pytest.raises(ValueError, match="bad.cnf:3:3"):
        solver.add_dimacs(bad)
    with pytest.raises(FileNotFoundError):
        solver.add_dimacs(tmp_path / "missing.cnf")
    assert solver.count() == 2 and backjump.read_dimacs(str(good)) == [[1, 2], [-1]]


@pytest.mark.parametrize("limit", [{"conflicts": 10}, {"decisions": 10}, {"time": 0.01}])
def test_a_limit_gives_no_answer(limit):
    solver = Solver(hard())
    assert solver.solve(**limit) is None and solver.stop_reason
    with pytest.raises(RuntimeError, match="no model"):
        solver.model()
    with pytest.raises(backjump.Stopped):
        solver.count(**limit)


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda solver: solver.add_clause([-1, 0])),
        (ValueError, lambda solver: solver.add_clause([-1, 2**31])),
        (ValueError, lambda solver: solver.add_clause([-1, -(2**31)])),
        (ValueError, lambda solver: solver.add_clause([-1, 2**100])),
        (ValueError, lambda solver: solver.add_clauses([[-1], [0]])),
        (TypeError, lambda solver: solver.add_clause([-1, 1.0])),
        (TypeError, lambda solver: solver.add_clause([True])),
        (TypeError, lambda solver: solver.add_clause("1 2")),
        (TypeError, lambda solver: solver.add_clause(b"12")),
        (TypeError, lambda solver: solver.add_clause(None)),
        (TypeError, lambda solver: solver.add_clauses([-1, 2])),
        (ValueError, lambda solver: solver.solve([0])),
        (ValueError, lambda solver: solver.solve(time=-1)),
        (ValueError, lambda solver: solver.solve(time=float("nan"))),
        (ValueError, lambda solver: solver.solve(conflicts=-1)),
        (TypeError, lambda solver: solver.solve(seconds=1)),
        (ValueError, lambda solver: solver.count([-1])),
        (ValueError, lambda solver: solver.pop()),
        (ValueError, lambda solver: solver.configure(no_such_option=1)),
        (TypeError, lambda solver: solver.configure(seed=[1])),
        (ValueError, lambda _: Solver(threads=0)),
        (ValueError, lambda _: Solver(preset="fastest")),
        (ValueError, lambda _: Formula("p &")),
        (TypeError, lambda _: Formula("p") & 1),
        (TypeError, lambda _: bool(Formula("p"))),
    ],
)
def test_bad_input_raises_and_changes_nothing(error, call):
    solver = Solver([[1]])
    with pytest.raises(error):
        call(solver)
    assert solver.solve() and solver.model() == [1]


def test_a_listing_notices_new_clauses():
    solver = Solver([[1, 2]])
    models = solver.models()
    next(models)
    solver.add_clause([1])
    with pytest.raises(RuntimeError):
        next(models)


def test_a_listing_survives_other_calls_but_no_new_variable():
    clauses = random_clauses(1, 8, 10)
    solver, found = Solver([*clauses, [8, -8]]), []
    for model in solver.models():
        found.append(model)
        solver.solve([-model[0]])
        solver.set_phases(model[2:])
        solver.set_priority(1 + len(found) % 8, len(found))
    assert len(found) > 5 and sorted(found) == brute_force(clauses, 8)
    models = solver.models()
    next(models)
    solver.solve([9])
    with pytest.raises(RuntimeError, match="variables"):
        next(models)


def test_formulas_with_names():
    rain, wet = Formula("rain"), Formula.atom("wet")
    assert (rain.implies(wet) & ~wet).entails("!rain") and not rain.implies(wet).is_valid()
    assert (rain & ~wet).satisfy() == {"rain": True, "wet": False} and (rain & ~rain).satisfy() is None
    two = Formula.exactly(2, ["a", "b", "c"])
    assert two.count() == len(list(two.models())) == 3 and two.evaluate({"a": True}) is None
    clauses, numbers = two.encode()
    assert not Solver(clauses).solve([-numbers["a"], -numbers["b"]])


def test_everything_public_has_a_docstring():
    for item in (getattr(backjump, name) for name in backjump.__all__ if name != "__version__"):
        members = vars(item) if inspect.isclass(item) else {}
        assert item.__doc__ and all(getattr(item, name).__doc__ for name in members if name[0] != "_"), item
