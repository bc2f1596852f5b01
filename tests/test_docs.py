"""Every example in the docs runs and prints what it shows, and every link leads somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted(
    page
    for folder in (".", "docs", "formulations", "instances")
    for page in (ROOT / folder).glob("*.md")
)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_examples(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "apd_opt" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language in ("python", "console", "text", "json")
        if language == "python" and ">>>" in text:
            example = doctest.DocTestParser().get_doctest(text, namespace, page.name, None, 0)
            failures = []
            doctest.DocTestRunner(optionflags=FLAGS).run(
                example, out=failures.append, clear_globs=False
            )
            assert not failures, "".join(failures)
            namespace = example.globs
        elif language == "python":
            exec(text, namespace)
        elif language == "console":
            for step in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                program, *words = shlex.split(command)
                assert program == "apd-opt"
                outcome = cli(*words)
                assert outcome.code == int(shown.startswith("Infeasible")), (command, outcome.err)
                matches = doctest.OutputChecker().check_output(shown, outcome.out, FLAGS)
                assert matches or not shown.strip(), f"{command}\n{outcome.out}"


@each_page
def test_links(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
