import signal
import threading
import time

import pytest
from backjump import Formula, Interrupt, Solver
from formulas import hard

CALLS = {
    "solve": lambda solver: solver.solve(),
    "count": lambda solver: solver.count(),
    "models": lambda solver: next(solver.models()),
}


def later(action):
    """The timer's thread runs only if the solver has released the GIL."""
    threading.Timer(0.3, action).start()


def press_ctrl_c_during(call, solver):
    """The solver has the same clauses afterwards."""
    solver.push()
    solver.add_clauses(hard())
    later(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        CALLS[call](solver)
    solver.pop()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("call", CALLS)
def test_ctrl_c_raises_and_leaves_the_solver_usable(call, threads):
    solver = Solver(threads=threads)
    press_ctrl_c_during(call, solver)
    assert solver.solve([1])


@pytest.mark.parametrize("call", CALLS)
def test_a_large_formula_is_solved_on_a_thread_that_gives_the_solver_back(call):
    solver = Solver([[1000, 1001, -1001]] * 500_000)
    press_ctrl_c_during(call, solver)
    assert solver.solve([2, 1, -1]) is False and solver.minimize_core() == [1, -1]
    assert sorted(solver.models([1])) == [[-1], [1]]
    assert solver.solve_once() and len(solver.model()) == 2000


def test_ctrl_c_stops_a_formula():
    formula = Formula.all(" | ".join(f"{'!' * (lit < 0)}x{abs(lit)}" for lit in clause) for clause in hard())
    later(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        formula.satisfy()


def test_another_thread_interrupts_one_call():
    solver = Solver(hard())
    later(solver.interrupt)
    assert solver.solve() is None and "interrupt" in solver.stop_reason
    assert solver.solve(conflicts=1) is None and "conflict" in solver.stop_reason


def test_an_interrupt_object_stays_set():
    solver, interrupt = Solver([[1]]), Interrupt()
    interrupt.set()
    assert [solver.solve(interrupt=interrupt) for _ in range(2)] == [None, None]
    interrupt.clear()
    assert solver.solve(interrupt=interrupt)


def test_a_busy_solver_refuses_other_calls():
    solver = Solver(hard())
    worker = threading.Thread(target=solver.solve)
    worker.start()
    with pytest.raises(RuntimeError, match="busy"):
        while worker.is_alive():
            time.sleep(0.01)
            solver.statistics()
    solver.interrupt()
    worker.join()
