"""backjump behind the interface of PySAT (Ignatiev, Morgado and Marques-Silva, 2018).

`Solver` stands in for `pysat.solvers.Solver`, and needs no PySAT. `register` makes PySAT itself accept the
name "backjump", so that its MaxSAT solvers and other programs run on it.
"""

from __future__ import annotations

import functools
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from time import process_time
from typing import Any, NoReturn

from . import _backjump

__all__ = ["NAME", "Solver", "register"]

NAME = "backjump"
# PySAT's encodings make a variable true to pay for something, so false is the better first guess. A lucky
# model ignores that, and programs that improve on their first model would then have much further to go.
_OPTIONS: dict[str, Any] = {"phase": False, "lucky": False}


def _unsupported(what: str) -> Callable[..., NoReturn]:
    def refuse(*_arguments: object, **_keywords: object) -> NoReturn:
        raise NotImplementedError(f"backjump's PySAT interface does not support {what}")

    refuse.__doc__ = "Raises `NotImplementedError`."
    return refuse


_NO_CARDINALITY = _unsupported("native cardinality constraints; encode them with pysat.card")
_NO_PROPAGATOR = _unsupported("propagators")


class Solver:
    """A solver with the methods of `pysat.solvers.Solver`, and their meaning.

    `name`, `incr` and `warm_start` are accepted and change nothing: the solver is always backjump, is
    always incremental, and keeps what it can of the last call. After `delete`, every method returns `None`.
    """

    def __init__(
        self,
        name: str = NAME,
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        **keywords: Any,
    ) -> None:
        self._solver: _backjump.Solver | None = None
        self._proof: str | None = None
        self.new(name, bootstrap_with, use_timer, **keywords)

    def new(
        self,
        name: str = NAME,
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        *,
        incr: bool = False,
        with_proof: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
    ) -> None:
        """Makes the solver, unless there is one."""
        if self._solver is not None:
            return
        if native_card:
            _NO_CARDINALITY()
        if sync_with is not None:
            self.attach_vpool(sync_with)
        if with_proof:
            descriptor, self._proof = tempfile.mkstemp(suffix=".drat")
            os.close(descriptor)
            # These two would bring variables into the proof that the user does not know.
            self._solver = _backjump.Solver(proof=self._proof, factor=False, structure=False, **_OPTIONS)
        else:
            self._solver = _backjump.Solver(**_OPTIONS)
        self._interrupt = _backjump.Interrupt()
        self._budgets: dict[str, Any] = {}
        self._status: bool | None = None
        self._clauses = 0
        self._use_timer = use_timer
        self._call_time = self._total_time = 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        """Frees the solver."""
        if self._solver is not None:
            self._solver.close()
            self._solver = None
        if self._proof is not None:
            os.unlink(self._proof)
            self._proof = None

    def __del__(self) -> None:
        if hasattr(self, "_proof"):
            self.delete()

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.delete()

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Adds a clause. Unless `no_return`, says whether unit propagation still finds no conflict."""
        if self._solver is None:
            return None
        try:
            self._solver.add_clause(clause)
        except TypeError:
            if _is_cardinality(clause):
                _NO_CARDINALITY()
            raise
        self._clauses += 1
        return None if no_return else self._is_consistent(self._solver)

    def append_formula(self, formula: Iterable[Iterable[int]], no_return: bool = True) -> bool | None:
        """Adds the clauses of a `pysat.formula.CNF`, or of any iterable."""
        if self._solver is None:
            return None
        if getattr(formula, "atmosts", None):
            _NO_CARDINALITY()
        self._clauses += self._solver.add_clauses(formula)
        return None if no_return else self._is_consistent(self._solver)

    def _is_consistent(self, solver: _backjump.Solver) -> bool:
        is_consistent, _ = solver._propagate((), False)
        if not is_consistent:
            solver.solve()
            self._status = False
        return is_consistent

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether there is a model in which the assumptions hold. Budgets and `interrupt` do not apply."""
        return self._call(assumptions, {})

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """Like `solve`, but `None` if a budget runs out or `interrupt` is set. It uses the budgets up."""
        budgets, self._budgets = self._budgets, {}
        return self._call(assumptions, {"interrupt": self._interrupt, **budgets})

    def _call(self, assumptions: Iterable[int], limits: dict[str, Any]) -> bool | None:
        if self._solver is None:
            return None
        start = process_time() if self._use_timer else 0.0
        self._status = None
        self._status = self._solver.solve(assumptions, **limits)
        self._clock(start)
        return self._status

    def _clock(self, start: float) -> None:
        if self._use_timer:
            self._call_time = process_time() - start
            self._total_time += self._call_time

    def conf_budget(self, budget: int = -1) -> None:
        """Limits the conflicts of the next `solve_limited`. 0 and -1 lift the limit."""
        self._budgets["conflicts"] = budget if budget > 0 else None

    def prop_budget(self, budget: int = -1) -> None:
        """The same for its propagations."""
        self._budgets["propagations"] = budget if budget > 0 else None

    def dec_budget(self, budget: int = -1) -> None:
        """The same for its decisions."""
        self._budgets["decisions"] = budget if budget > 0 else None

    def interrupt(self) -> None:
        """Stops the running `solve_limited`, and every later one until `clear_interrupt`."""
        self._interrupt.set()

    def clear_interrupt(self) -> None:
        """Withdraws the interrupt."""
        self._interrupt.clear()

    def get_status(self) -> bool | None:
        """What the last call returned."""
        return None if self._solver is None else self._status

    def get_model(self) -> list[int] | None:
        """The last call's model, if it found one."""
        return self._solver.model() if self._solver is not None and self._status else None

    def get_core(self) -> list[int] | None:
        """The assumptions that made the last call fail. `None` if it did not, or needed none."""
        if self._solver is None or self._status is not False:
            return None
        return self._solver.core() or None

    def get_proof(self) -> list[str] | None:
        """The lines of the DRAT proof so far, if the solver was made `with_proof`."""
        if self._proof is None:
            return None
        with open(self._proof, encoding="ascii") as file:
            return file.read().splitlines()

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]] | None:
        """Whether unit propagation finds no conflict, and the literals that the assumptions add."""
        if self._solver is None:
            return None
        start = process_time() if self._use_timer else 0.0
        result = self._solver._propagate(assumptions, phase_saving > 0)
        self._clock(start)
        return result

    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """Makes every decision on the variables of these literals choose them."""
        if self._solver is not None:
            self._solver.set_phases(literals)

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Yields models, and adds a clause against each. `backjump.Solver.models` needs no such clauses."""
        assumptions, projection = list(assumptions), list(projection)
        if any(var <= 0 or var > (self.nof_vars() or 0) for var in projection):
            raise ValueError("the projection must have only variables of the solver")
        while self._solver is not None and self.solve(assumptions):
            value = self._solver.value
            model = [var if value(var) else -var for var in projection] or self._solver.model()
            self.add_clause([-lit for lit in model])
            yield model

    def time(self) -> float | None:
        """The CPU seconds of the last call, if the solver was made with `use_timer`."""
        return None if self._solver is None else self._call_time

    def time_accum(self) -> float | None:
        """The same for all calls."""
        return None if self._solver is None else self._total_time

    def nof_vars(self) -> int | None:
        """The highest variable in use."""
        return None if self._solver is None else self._solver.num_vars

    def nof_clauses(self) -> int | None:
        """How many clauses have been added."""
        return None if self._solver is None else self._clauses

    def accum_stats(self) -> dict[str, int] | None:
        """The restarts, conflicts, decisions and propagations of all calls."""
        if self._solver is None:
            return None
        statistics = self._solver.statistics()
        return {name: statistics[name] for name in ("restarts", "conflicts", "decisions", "propagations")}

    def configure(self, parameters: Mapping[str, bool | int | str]) -> None:
        """Sets the options that `backjump options` lists."""
        if self._solver is not None:
            self._solver.configure(**parameters)

    def start_mode(self, warm: bool = False) -> None:
        """Changes nothing: a call always keeps what it can of the last one."""

    def supports_atmost(self) -> bool:
        """False: cardinality constraints must be encoded as clauses."""
        return False

    activate_atmost = add_atmost = _NO_CARDINALITY
    add_xor_clause = _unsupported("XOR constraints; it finds them among clauses by itself")
    connect_propagator = disconnect_propagator = enable_propagator = disable_propagator = _NO_PROPAGATOR
    propagator_active = observe = ignore = reset_observed = is_decision = _NO_PROPAGATOR
    attach_vpool = sync_vars = sync_vpool = _unsupported("variable pools, and needs none")
    set_activities = get_activities = apply_jw = _unsupported("variable activities")
    flip_bits = _unsupported("local search on demand")


def _is_cardinality(clause: object) -> bool:
    """Whether it is PySAT's `[literals, bound]`."""
    return isinstance(clause, (list, tuple)) and len(clause) > 1 and isinstance(clause[0], (list, tuple))


def register() -> None:
    """Makes `pysat.solvers.Solver` accept the name "backjump". Calling it again changes nothing."""
    from pysat import solvers

    if hasattr(solvers.SolverNames, NAME):
        return
    setattr(solvers.SolverNames, NAME, (NAME,))
    new, configure = solvers.Solver.new, solvers.Solver.configure

    @functools.wraps(new)
    def new_by_name(self: Any, name: str = "m22", *arguments: Any, **keywords: Any) -> None:
        if name.lower() != NAME:
            new(self, name, *arguments, **keywords)
        elif not self.solver:
            # PySAT passes these only to the solvers that have them, and its programs ask `supports_atmost`.
            keywords.pop("native_card", None)
            keywords.pop("sync_with", None)
            self.solver = Solver(name, *arguments, **keywords)

    @functools.wraps(configure)
    def configure_any(self: Any, parameters: Any) -> None:
        if isinstance(self.solver, Solver):
            self.solver.configure(parameters)
        else:
            configure(self, parameters)

    solvers.Solver.new, solvers.Solver.configure = new_by_name, configure_any
