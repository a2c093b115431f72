"""Formulas that the tests share."""

import itertools
import random


def random_clauses(seed, variables, count, length=3):
    rng = random.Random(seed)
    numbers = range(1, variables + 1)
    return [[var * rng.choice((1, -1)) for var in rng.sample(numbers, length)] for _ in range(count)]


def hard():
    """No solver finishes it."""
    return random_clauses(1, 2000, 9000)


def pigeons(holes):
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    return rows + [[-a, -b] for column in zip(*rows) for a, b in itertools.combinations(column, 2)]


def satisfies(model, clauses):
    return all(not set(model).isdisjoint(clause) for clause in clauses)


def brute_force(clauses, variables):
    assignments = itertools.product(*((-var, var) for var in range(1, variables + 1)))
    return sorted(list(model) for model in assignments if satisfies(model, clauses))
