// Runs the library as WebAssembly on every sample instance. It must give the answer and the conflicts of the command.
//
// Usage: node wasm.mjs MODULE.wasm BACKJUMP INSTANCES

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

const [module, backjump, folder] = process.argv.slice(2);
const solver = (await WebAssembly.instantiate(readFileSync(module))).instance.exports;

function load(name, threads) {
  solver.sat_reset(threads);
  const lines = readFileSync(join(folder, name), "utf8").split("\n").filter((line) => !/^[cp]/.test(line));
  for (const number of lines.join(" ").trim().split(/\s+/)) solver.sat_add(Number(number));
}

const names = readdirSync(folder).filter((name) => name.endsWith(".cnf"));
assert(names.length > 20);
for (const name of names) {
  // As a trace, since a single formula lets the command drop what only later calls need.
  const trace = readFileSync(join(folder, name), "utf8").replace(/^p cnf.*/m, "p inccnf") + "a 0\n";
  const native = spawnSync(backjump, ["--json"], { input: trace, encoding: "utf8" });
  load(name, 1);
  assert.deepEqual([solver.sat_solve(0), solver.sat_conflicts()], [native.status, JSON.parse(native.stdout).stats.conflicts], name);
}

load("multiplier-miter-5-unsat.cnf", 4);
assert.equal(solver.sat_solve(0), 20, "without threads, one does the work");
load("queens-8-sat.cnf", 1);
assert.equal(solver.sat_count(), 92);
load("random-125-unsat.cnf", 1);
assert.equal(solver.sat_solve(60), 0, "without a clock, a time limit is refused");
assert.equal(solver.sat_solve(0), 20);
console.log(`ok ${names.length} instances as WebAssembly`);
