#!/bin/bash
# Builds the wheel, installs it in a fresh environment, and runs pytest, ruff and mypy. Needs Python 3.10 or later.
set -euo pipefail
package=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PYTHONDONTWRITEBYTECODE=1 PIP_DISABLE_PIP_VERSION_CHECK=1

python3 -m venv "$work/env"
export PATH=$work/env/bin:$PATH
pip install --quiet 'maturin>=1.9.4,<2' mypy pytest python-sat ruff

cd "$package"
cargo clippy --package backjump-python --features python -- -D warnings
maturin build --quiet --out "$work/wheels"
pip install --quiet --no-index "$work"/wheels/*-abi3-*.whl
ruff check --no-cache
ruff format --no-cache --check
mypy --cache-dir "$work/cache"

# From elsewhere, so that only the installed wheel can be imported.
cd "$work"
python -m mypy.stubtest backjump._backjump
pytest --quiet -p no:cacheprovider "$package/tests"
