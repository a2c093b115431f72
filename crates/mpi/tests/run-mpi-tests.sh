#!/bin/bash
# Tests backjump-mpi under Open MPI, with all ranks on this machine and talking through shared memory.
# Usage: run-mpi-tests.sh [CARGO_PROFILE [FOLDER]]. The profile is dev by default. The formulas in FOLDER,
# by default instances/, must get the answers that backjump gives them.
set -euo pipefail
profile=${1:-dev}
folder=$(realpath "${2:-$(dirname "$0")/../../../instances}")
cd "$(dirname "$0")/.."
cargo build --quiet --profile "$profile" --package backjump --package backjump-mpi --features backjump-mpi/mpi
target=$(cargo metadata --format-version 1 --no-deps | sed 's/.*"target_directory":"\([^"]*\)".*/\1/')
binaries=$target/${profile/#dev/debug}

work=$(mktemp -d)
job=
trap '[ -z "$job" ] || kill "$job" 2>/dev/null; rm -rf "$work"' EXIT
mkdir "$work/formulas"
cp "$folder"/*.cnf "$work/formulas"
cp "$binaries/backjump" "$binaries/backjump-mpi" "$work"
cd "$work"

launcher=(env HOME="$work" TMPDIR="$work" mpirun --quiet --timeout 120 --oversubscribe --bind-to none
    --mca plm isolated --mca oob_tcp_if_include lo --mca pml ob1 --mca btl self,vader
    --mca btl_vader_single_copy_mechanism none --mca odls_base_sigkill_timeout 0)
# mpirun is not to be run as root, which containers often are.
if [ "$(id -u)" = 0 ]; then
    chown -R nobody "$work"
    launcher=(setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups "${launcher[@]}")
fi

fail() {
    echo "FAILED: $*" >&2
    tail -n 20 out err >&2
    exit 1
}

# start RANKS ARGUMENT...: starts a job that writes to `out` and `err`.
start() {
    : >out
    "${launcher[@]}" -n "$1" ./backjump-mpi "${@:2}" <"${input:-/dev/null}" >out 2>err &
    job=$!
}

finish() {
    code=0
    wait "$job" || code=$?
    job=
}

# expect CODE RANKS ARGUMENT...: runs a job to its end.
expect() {
    start "${@:2}"
    finish
    [ "$code" = "$1" ] || fail "exit code $code, not $1, with ${*:2}"
    if grep -qv '^[csv{]' out; then fail "stray output with ${*:2}"; fi
}

has() { grep -q -- "$2" "$1" || fail "$1 lacks '$2'"; }

# await COUNT PATTERN: waits until the running job has printed that many such lines.
await() {
    until [ "$(grep -c "$2" out)" -ge "$1" ]; do
        kill -0 "$job" 2>/dev/null || fail "the job ended before printing '$2'"
        sleep 0.02
    done
}

last_rank() { pgrep --newest --parent "$job" backjump-mpi; }

echo "answers with 1, 2 and 4 ranks"
for formula in formulas/*.cnf; do
    answer=0
    ./backjump -q -n "$formula" >/dev/null 2>&1 || answer=$?
    [ "$answer" -ge 10 ] || fail "backjump does not solve $formula"
    for ranks in 1 2 4; do
        expect "$answer" "$ranks" --split-conflicts 200 "$formula"
        [ "$(grep -c '^s ' out)" = 1 ] || fail "not one answer for $formula"
        [ "$answer" = 20 ] || ./backjump check "$formula" out >/dev/null 2>&1 || fail "wrong model for $formula"
    done
done

echo "detection"
./backjump generate pigeonhole 29 >pigeons.cnf
expect 20 2 pigeons.cnf
has out '^c counting: 30 literals'
expect 20 2 --set counting=off pigeons.cnf
has out '^c symmetry: '

echo "a formula and a model too long for one message, from standard input"
awk 'BEGIN { n = 400000; print "p cnf", n, n; print "1 0"; for (v = 1; v < n; v++) print -v, v + 1, 0 }' >long.cnf
input=long.cnf expect 10 2 -
./backjump check long.cnf out >/dev/null || fail "wrong model for long.cnf"

echo "a killed rank, a torn journal, and a resumed job"
./backjump generate random 300 1420 --seed 1 >medium.cnf
./backjump generate random 2000 9000 --seed 1 >hard.cnf
start 4 -v --depth 8 --no-reuse --journal journal medium.cnf
await 20 refuted
kill -KILL "$(last_rank)"
finish
if [ "$code" = 0 ] || grep -q '^s ' out; then fail "a job that lost a rank gave an answer"; fi
truncate --size=-7 journal
sed -n '$d; s/.*"cube":\[\([^]]*\)\].*/\1,0/p' journal | tr , ' ' | sed 's/^ //' | sort >finished
expect 20 2 -v --journal journal medium.cnf
has err 'last line was incomplete'
has out '^c resumed'
sed -n 's/^c rank [0-9]* starts: //p' out | sort >started
if [ "$(wc -l <finished)" -lt 19 ] || [ ! -s started ]; then fail "the kill did not come midway"; fi
[ -z "$(comm -12 finished started)" ] || fail "a finished cube was solved again"
echo "  $(wc -l <finished) cubes finished before, $(wc -l <started) started after, none in both"
./backjump-mpi --journal journal --project 64,1024 >out
has out '^ *1024 '

echo "refusals"
cp journal before
expect 1 2 --journal journal hard.cnf
has err 'another formula'
cmp journal before
expect 1 2 missing.cnf
has err missing.cnf
expect 2 2 --set nonsense=1 hard.cnf
[ "$(grep -c 'no option' err)" = 1 ] || fail "not one message for bad usage"

echo "limits and signals"
expect 0 2 --time 0.5 hard.cnf
has out '^s UNKNOWN'
expect 0 2 --conflicts 100 --json hard.cnf
has out '"reason":"conflict limit reached"'
for signal in TERM USR1; do
    start 2 -v hard.cnf
    await 2 starts
    if [ $signal = TERM ]; then kill -TERM "$(last_rank)"; else kill -USR1 "$job"; fi
    finish
    [ "$code" = 0 ] || fail "exit code $code after SIG$signal"
    has out '^s UNKNOWN'
done
echo passed
