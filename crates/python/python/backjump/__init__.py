"""A fast SAT solver whose every answer can be checked.

>>> solver = Solver([[1, 2], [-1]])
>>> solver.solve(), solver.model()
(True, [-1, 2])
>>> Formula("rain -> wet; !wet").entails("!rain")
True

`backjump.pysat` lets PySAT's programs run on it.
"""

from ._backjump import (
    Formula,
    Interrupt,
    Models,
    Reconstruction,
    Solver,
    Stopped,
    __version__,
    check_proof,
    read_dimacs,
)

__all__ = [
    "Formula",
    "Interrupt",
    "Models",
    "Reconstruction",
    "Solver",
    "Stopped",
    "__version__",
    "check_proof",
    "read_dimacs",
]
