#!/bin/bash
# Lints and type-checks the pages' scripts, drives both pages in headless Chromium, and runs the solver as WebAssembly.
# Needs Node, Chromium (on the path, or named by CHROMIUM) and Rust's target wasm32-unknown-unknown.
# The pages and their screenshots are left in target/web.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
work=$CARGO_TARGET_DIR/web
backjump=$CARGO_TARGET_DIR/debug/backjump

cd "$root"
cargo build --quiet --package backjump
${CROSS_CARGO:-cargo} build --quiet --package backjump --no-default-features --example wasm --target wasm32-unknown-unknown \
    --target-dir "$CARGO_TARGET_DIR/cross"

mkdir -p "$work"
cp tests/web/*.mjs tests/web/package.json "$work"
# The scripts of a page share one scope, in the order in which the page has them.
(cd crates/explain/src/page && cat common.js tree.js dots.js graph.js views.js pane.js controls.js) > "$work/explain-page.js"
cp crates/compare/src/report/page.js "$work/compare-page.js"
cd "$work"
[ -d node_modules ] || npm install --silent --no-audit --no-fund
npx eslint ./*.js ./*.mjs
for script in ./*.js; do npx tsc --allowJs --checkJs --noEmit --target es2023 --lib es2023,dom,dom.iterable "$script"; done

lecture='!A | D; B | G; !B | !G; !C | E; !E | F; !D | !E | H; !F | !H; C | E | G'
markup='"<img src=x>" | "</script>"; !"<img src=x>" | "</script>"; !"</script>"'
rm -rf series
"$backjump" generate chain 2..8:2 --into series
{
    "$backjump" explain --formula "$lecture" --decide A,B,C --solver dpll:pure=off --solver cdcl --html lecture.html
    "$backjump" explain series/chain-6.cnf --solver dpll --solver cdcl --html chain.html
    "$backjump" explain "$root/instances/pigeonhole-3-unsat.cnf" --html single.html
    "$backjump" explain --formula "$lecture" --solver dp --solver gsat --html others.html
    "$backjump" explain --formula "$markup" --solver dpll --solver walksat --html markup.html
    XDG_CACHE_HOME=$work/cache "$backjump" compare series --html compare.html
} > /dev/null
node explain.mjs lecture.html chain.html single.html others.html markup.html
node compare.mjs compare.html
node wasm.mjs "$CARGO_TARGET_DIR/cross/wasm32-unknown-unknown/debug/examples/wasm.wasm" "$backjump" "$root/instances"
