"""Runs PySAT's programs on backjump and on CaDiCaL, checks their results, and prints the CPU times.

Usage: python pysat_programs.py [PART OF A NAME]
"""

from __future__ import annotations

import contextlib
import io
import itertools
import random
import sys
from collections.abc import Callable
from functools import partial
from time import process_time

import backjump.pysat
from pysat.examples.lbx import LBX
from pysat.examples.models import enumerate_models
from pysat.examples.musx import MUSX
from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF, CNFPlus
from pysat.solvers import Solver

SOLVERS = ("backjump", "cadical195")
SEEDS = range(5)
Clauses = list[list[int]]


def random_clauses(rng: random.Random, variables: int, count: int, length: int) -> Clauses:
    numbers = range(1, variables + 1)
    return [[var * rng.choice((1, -1)) for var in rng.sample(numbers, length)] for _ in range(count)]


def problem(hard: Clauses, soft: Clauses, weight: Callable[[], int] = lambda: 1) -> WCNF:
    formula = WCNF()
    formula.extend(hard)
    formula.extend(soft, weights=[weight() for _ in soft])
    return formula


def max_2sat(rng: random.Random) -> WCNF:
    return problem([], random_clauses(rng, 100, 320, 2))


def max_3sat(rng: random.Random) -> WCNF:
    return problem([], random_clauses(rng, 60, 325, 3))


def vertex_cover(rng: random.Random) -> WCNF:
    edges = [rng.sample(range(1, 161), 2) for _ in range(360)]
    return problem(edges, [[-var] for var in range(1, 161)])


def weighted_set_cover(rng: random.Random) -> WCNF:
    elements = [rng.sample(range(1, 201), 4) for _ in range(130)]
    return problem(elements, [[-var] for var in range(1, 201)], lambda: rng.randint(1, 20))


def colouring(rng: random.Random) -> WCNF:
    """As few edges as possible within one of three colours."""
    colours = [[3 * vertex + colour for colour in (1, 2, 3)] for vertex in range(60)]
    hard, soft = list(colours), []
    for edge in range(175):
        one, other = rng.sample(colours, 2)
        soft.append([181 + edge])
        hard += [[-a, -b, -181 - edge] for a, b in zip(one, other)]
    return problem(hard, soft)


def diagnosis(rng: random.Random) -> WCNF:
    """As few broken NAND gates as explain the outputs of a circuit, some of which are wrong."""
    inputs, gates = 60, 1500
    values = [False] + [rng.random() < 0.5 for _ in range(inputs)]
    hard = [[var if values[var] else -var] for var in range(1, inputs + 1)]
    for gate in range(inputs + 1, inputs + gates + 1):
        a, b = rng.sample(range(max(1, gate - 300), gate), 2)
        values.append(not (values[a] and values[b]))
        broken = gate + gates
        hard += [[a, gate, broken], [b, gate, broken], [-a, -b, -gate, broken]]
    for output in range(inputs + gates - 99, inputs + gates + 1):
        hard.append([output if values[output] != (rng.random() < 0.08) else -output])
    return problem(hard, [[-gate - gates] for gate in range(inputs + 1, inputs + gates + 1)])


def packages(rng: random.Random) -> WCNF:
    """As many wishes as dependencies and conflicts allow, and as few packages."""
    count = 1000
    hard = [[-var, *rng.sample(range(1, var), rng.randint(1, 3))] for var in range(10, count) for _ in "ab"]
    hard += [[-var for var in rng.sample(range(200, count), 2)] for _ in range(count // 2)]
    formula = problem(hard, [[-var] for var in range(1, count)])
    formula.extend([[var] for var in rng.sample(range(1, count), 6)], weights=[count] * 6)
    return formula


def schedule(rng: random.Random) -> WCNF:
    """Jobs in slots, some pairs apart, with weighted wishes."""
    slots = [[8 * job + slot for slot in range(1, 9)] for job in range(60)]
    hard = slots + [[-a, -b] for job in slots for a, b in itertools.combinations(job, 2)]
    for _ in range(330):
        hard += [[-a, -b] for a, b in zip(*rng.sample(slots, 2))]
    return problem(hard, [rng.sample(job, 2) for job in slots for _ in "ab"], lambda: rng.randint(1, 5))


def satisfies(model: list[int], clauses: Clauses) -> list[bool]:
    true = set(model)
    return [not true.isdisjoint(clause) for clause in clauses]


def is_satisfiable(clauses: Clauses) -> bool:
    with Solver(name="cadical195", bootstrap_with=clauses) as solver:
        return bool(solver.solve())


# A program returns what must not depend on the solver, as a function so that checking is not timed.
Check = Callable[[], object]


def rc2(formula: WCNF, name: str, tuned: bool = False) -> Check:
    program = RC2Stratified if tuned and len(set(formula.wght)) > 1 else RC2
    with program(formula.copy(), solver=name, adapt=tuned, exhaust=tuned, minz=tuned) as maxsat:
        model, cost = maxsat.compute(), maxsat.cost

    def check() -> object:
        assert all(satisfies(model, formula.hard))
        assert cost == sum(w for w, holds in zip(formula.wght, satisfies(model, formula.soft)) if not holds)
        return cost

    return check


def lbx(formula: WCNF, name: str) -> Check:
    found = []
    with LBX(formula.copy(), use_cld=True, solver_name=name) as program:
        for correction in itertools.islice(program.enumerate(), 20):
            program.block(correction)
            found.append(correction)

    def check() -> object:
        rest = formula.hard + [c for number, c in enumerate(formula.soft, 1) if number not in found[-1]]
        assert is_satisfiable(rest)
        assert not any(is_satisfiable([*rest, formula.soft[number - 1]]) for number in found[-1][:5])
        return len(found)

    return check


def musx(formula: WCNF, name: str) -> Check:
    with MUSX(formula.copy(), solver=name, verbosity=0) as program:
        core = [formula.soft[number - 1] for number in program.compute()]

    def check() -> object:
        assert not is_satisfiable(formula.hard + core)
        assert all(is_satisfiable(formula.hard + core[:n] + core[n + 1 :]) for n in range(min(len(core), 5)))
        return None

    return check


def models(formula: WCNF, name: str) -> Check:
    cnf, output = CNFPlus(), io.StringIO()
    cnf.extend(formula.hard)
    with contextlib.redirect_stdout(output):
        enumerate_models(cnf, 3000, solver=name)

    def check() -> object:
        lines = {line for line in output.getvalue().splitlines() if line.startswith("v ")}
        assert all(all(satisfies([int(word) for word in line.split()[1:]], formula.hard)) for line in lines)
        return len(lines)

    return check


def add_clauses(formula: WCNF, name: str) -> Check:
    with Solver(name=name) as solver:
        for clause in formula.hard:
            solver.add_clause(clause)
    return lambda: None


def append_formula(formula: WCNF, name: str) -> Check:
    with Solver(name=name) as solver:
        solver.append_formula(formula.hard)
    return lambda: None


def random_3sat(rng: random.Random) -> WCNF:
    return problem(random_clauses(rng, 150, 540, 3), [])


def unsatisfiable_3sat(rng: random.Random) -> WCNF:
    return problem([], random_clauses(rng, 90, 500, 3))


def million_clauses(rng: random.Random) -> WCNF:
    return problem(random_clauses(rng, 250_000, 1_000_000, 3), [])


KINDS = (max_2sat, max_3sat, vertex_cover, weighted_set_cover, colouring, diagnosis, packages, schedule)
RUNS: list[tuple[str, Callable[[WCNF, str], Check], Callable[[random.Random], WCNF]]] = [
    *(("RC2", rc2, kind) for kind in (max_3sat, colouring, diagnosis)),
    *(("RC2 tuned", partial(rc2, tuned=True), kind) for kind in KINDS),
    *(("LBX", lbx, kind) for kind in (max_3sat, colouring, diagnosis, packages, schedule)),
    *(("MUSX", musx, kind) for kind in (unsatisfiable_3sat, diagnosis)),
    *(("models", models, kind) for kind in (random_3sat, schedule)),
    ("add_clause", add_clauses, million_clauses),
    ("append_formula", append_formula, million_clauses),
]


def main() -> None:
    backjump.pysat.register()
    totals = dict.fromkeys(SOLVERS, 0.0)
    print(f"{'':36}" + "".join(f"{name:>12}" for name in SOLVERS))
    for title, program, kind in RUNS:
        label, times = f"{title}, {kind.__name__}", dict.fromkeys(SOLVERS, 0.0)
        if not all(part in label for part in sys.argv[1:]):
            continue
        for seed in SEEDS[:1] if kind is million_clauses else SEEDS:
            formula, results = kind(random.Random(seed)), []
            for name in SOLVERS:
                start = process_time()
                check = program(formula, name)
                times[name] += process_time() - start
                results.append(check())
            assert results[0] == results[1], (label, seed, results)
        print(f"{label:36}" + "".join(f"{time:12.2f}" for time in times.values()), flush=True)
        if kind is not million_clauses:
            totals = {name: totals[name] + times[name] for name in SOLVERS}
    print(f"{'all programs':36}" + "".join(f"{time:12.2f}" for time in totals.values()))


if __name__ == "__main__":
    main()
