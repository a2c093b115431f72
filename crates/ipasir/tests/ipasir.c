/* Drives the library from C, as an application would. run-c-tests.sh builds and runs it. */
#include "ipasir.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) ((condition) ? (void)0 : fail(#condition, __LINE__))
#define ADD(solver, ...) add(solver, (const int32_t[]){__VA_ARGS__, 0})
#define SOLVE(solver, ...) solve(solver, (const int32_t[]){__VA_ARGS__, 0})

enum { UNKNOWN = 0, SAT = 10, UNSAT = 20 };

static void fail(const char *condition, int line) {
  fprintf(stderr, "ipasir.c:%d: expected %s\n", line, condition);
  exit(1);
}

static void add(void *solver, const int32_t *lits) {
  do ipasir_add(solver, *lits);
  while (*lits++);
}

static int solve(void *solver, const int32_t *assumptions) {
  while (*assumptions) ipasir_assume(solver, *assumptions++);
  return ipasir_solve(solver);
}

static void contradictory_units(void *s) {
  ADD(s, 2), ADD(s, -2), ADD(s, 1, 3);
  EXPECT(ipasir_solve(s) == UNSAT);
  EXPECT(ipasir_solve(s) == UNSAT);
}

static void empty_clause(void *s) {
  ADD(s, 3), ipasir_add(s, 0);
  EXPECT(ipasir_solve(s) == UNSAT);
}

static void assumptions_on_a_gate(void *s) {
  ADD(s, -3, 1), ADD(s, -3, 2), ADD(s, 3, -1, -2), ADD(s, 3, 4);
  EXPECT(ipasir_solve(s) == SAT);
  EXPECT(SOLVE(s, 3, -1) == UNSAT);
  EXPECT(ipasir_failed(s, 3) && ipasir_failed(s, -1) && !ipasir_failed(s, 1));
  EXPECT(ipasir_val(s, 3) == 0);
  EXPECT(SOLVE(s, 3) == SAT);
  EXPECT(ipasir_val(s, 1) == 1 && ipasir_val(s, -2) == 2 && !ipasir_failed(s, 3));
}

static void clauses_between_calls(void *s) {
  ADD(s, 1, 2), ADD(s, -2, 3);
  EXPECT(ipasir_solve(s) == SAT);
  ADD(s, -3, 9), ADD(s, -1);
  EXPECT(ipasir_solve(s) == SAT && ipasir_val(s, 9) == 9);
  ADD(s, -9);
  EXPECT(ipasir_solve(s) == UNSAT);
}

static void assumption_against_a_unit(void *s) {
  ADD(s, 4), ADD(s, -4, 5);
  EXPECT(ipasir_solve(s) == SAT);
  EXPECT(SOLVE(s, -5) == UNSAT && ipasir_failed(s, -5));
  EXPECT(ipasir_solve(s) == SAT);
}

static void assumptions_on_a_new_variable(void *s) {
  EXPECT(SOLVE(s, -50) == SAT && ipasir_val(s, 50) == -50 && ipasir_val(s, -50) == -50);
  EXPECT(SOLVE(s, 50, -50) == UNSAT && ipasir_failed(s, 50) && ipasir_failed(s, -50));
}

static void assumptions_that_grow(void *s) {
  ADD(s, 1, 2);
  EXPECT(SOLVE(s, 1) == SAT);
  ADD(s, -7, -8);
  EXPECT(SOLVE(s, 1, 7, 8) == UNSAT && !ipasir_failed(s, 1));
}

static void enumeration(void *s) {
  int models = 0;
  ADD(s, -2);
  for (; ipasir_solve(s) == SAT; models++) {
    EXPECT(models < 8);
    for (int32_t var = 1; var <= 4; var++) ipasir_add(s, -ipasir_val(s, var));
    ipasir_add(s, 0);
  }
  EXPECT(models == 8);
}

static void extreme_numbers(void *s) {
  ADD(s, INT32_MAX, 1), ADD(s, -1);
  EXPECT(ipasir_solve(s) == SAT && ipasir_val(s, -INT32_MAX) == INT32_MAX);
  EXPECT(ipasir_val(s, 0) == 0 && ipasir_val(s, INT32_MIN) == 0);
  EXPECT(SOLVE(s, INT32_MIN) == UNKNOWN && ipasir_solve(s) == SAT);
  ADD(s, INT32_MIN);
  EXPECT(ipasir_solve(s) == UNKNOWN);
}

enum { FIRST = 1000, VARS = 150, MAX_LENGTH = 12 };

/* Random clauses over VARS variables from FIRST on, each with a positive literal: all true is a model. The
 * same number again, with any signs, hold only under the assumption 1, and are too many to satisfy. */
static void add_hard_formula(void *s) {
  uint64_t state = 1;
  for (int clause = 0; clause < 6 * VARS; clause++) {
    int guarded = clause % 2;
    for (int position = 0; position < 3; position++) {
      state = state * 6364136223846793005u + 1442695040888963407u;
      int32_t var = FIRST + (int32_t)((state >> 33) % VARS);
      ipasir_add(s, state >> 63 || (!guarded && position == 0) ? var : -var);
    }
    if (guarded) ipasir_add(s, -1);
    ipasir_add(s, 0);
  }
}

static int stop_at_once(void *calls) { return ++*(int *)calls; }

static void termination(void *s) {
  int calls = 0;
  add_hard_formula(s);
  ipasir_set_terminate(s, &calls, stop_at_once);
  EXPECT(SOLVE(s, 1) == UNKNOWN && calls > 0);
  ipasir_set_terminate(s, NULL, NULL);
  calls = 0;
  EXPECT(ipasir_solve(s) == SAT);
  EXPECT(SOLVE(s, 1) == UNSAT && calls == 0);
}

static void count_learned(void *count, int32_t *clause) {
  int length = 0, holds = 0;
  for (; clause[length]; length++) {
    int32_t var = abs(clause[length]);
    EXPECT(var == 1 || (FIRST <= var && var < FIRST + VARS));
    holds |= (var == 1) == (clause[length] < 0);
  }
  EXPECT(length <= MAX_LENGTH && holds);
  ++*(int *)count;
}

static void learning(void *s) {
  int count = 0;
  add_hard_formula(s);
  ipasir_set_learn(s, &count, MAX_LENGTH, count_learned);
  EXPECT(SOLVE(s, 1) == UNSAT && count > 0);
}

static void learning_switched_off(void *s) {
  int count = 0;
  add_hard_formula(s);
  ipasir_set_learn(s, &count, MAX_LENGTH, count_learned);
  ipasir_set_learn(s, &count, MAX_LENGTH, NULL);
  EXPECT(SOLVE(s, 1) == UNSAT && count == 0);
}

/* No search refutes this in a lifetime, but counting does, and knows that it needs the guard alone. */
static void guarded_pigeons(void *s) {
  enum { PIGEONS = 20, HOLES = 19, GUARD = 1000, OTHER = 1001 };
  for (int pigeon = 0; pigeon < PIGEONS; pigeon++) {
    for (int hole = 1; hole <= HOLES; hole++) ipasir_add(s, pigeon * HOLES + hole);
    ADD(s, -GUARD);
    for (int other = 0; other < pigeon; other++)
      for (int hole = 1; hole <= HOLES; hole++) ADD(s, -(pigeon * HOLES + hole), -(other * HOLES + hole));
  }
  EXPECT(SOLVE(s, OTHER, GUARD) == UNSAT && ipasir_failed(s, GUARD) && !ipasir_failed(s, OTHER));
  EXPECT(ipasir_solve(s) == SAT);
}

int main(void) {
  void (*const tests[])(void *) = {
      contradictory_units, empty_clause, assumptions_on_a_gate, clauses_between_calls,
      assumption_against_a_unit, assumptions_on_a_new_variable, assumptions_that_grow, enumeration,
      extreme_numbers, termination, learning, learning_switched_off, guarded_pigeons,
  };
  const size_t count = sizeof tests / sizeof *tests;
  EXPECT(strncmp(ipasir_signature(), "backjump-", 9) == 0);
  EXPECT(ipasir_solve(NULL) == UNKNOWN);
  ipasir_release(NULL);
  for (size_t index = 0; index < count; index++) {
    void *solver = ipasir_init();
    tests[index](solver);
    ipasir_release(solver);
  }
  printf("%zu tests passed\n", count);
  return 0;
}
