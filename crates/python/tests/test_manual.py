import doctest
from pathlib import Path

import backjump
import pytest

ROOT = Path(__file__).parents[3]


def blocks(page, language):
    parts = (ROOT / page).read_text(encoding="utf-8").split(f"```{language}\n")[1:]
    return [part.split("```")[0] for part in parts]


def test_the_manual_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks("docs/python.md", "pycon"))
    failed, attempted = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0)
    )
    assert not failed and attempted > 20


@pytest.mark.parametrize("page", ["README.md", "crates/python/README.md"])
def test_the_readmes_run(page):
    (example,) = blocks(page, "python")
    exec(example, {})


def test_the_packages_docstring():
    failed, attempted = doctest.testmod(backjump)
    assert not failed and attempted > 0
