"""The code in the docs runs, and the site leaves nothing out."""

import doctest
import inspect
import re
import subprocess
from pathlib import Path

import build_site
import pytest

import truncad as ta
from truncad._number.protocols.functions import HANDLERS
from truncad._rules import RULES

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path.read_text("utf-8") for path in [*ROOT.glob("docs/*.md"), *ROOT.glob("*.md")]
}


# The commit of each release whose manual must keep working.
RELEASES = {"0.1.0": "2c039bd"}


def run_sessions(name, page):
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(code, {}, name, name, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted
    assert not failed


def git(*arguments):
    return subprocess.check_output(["git", "-C", ROOT, *arguments], encoding="utf-8")


@pytest.mark.parametrize("name", sorted(name for name in PAGES if "```pycon" in PAGES[name]))
def test_the_code_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_sessions(name, PAGES[name])


@pytest.mark.parametrize("commit", RELEASES.values(), ids=RELEASES)
def test_a_released_manual_and_its_examples_run_unchanged(commit, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    try:
        paths = git("ls-tree", "-r", "--name-only", commit, "README.md", "docs", "examples").split()
    except (FileNotFoundError, subprocess.CalledProcessError):
        pytest.skip("needs git and the history of the repository")
    texts = {
        path: git("show", f"{commit}:{path}") for path in paths if path.endswith((".md", ".py"))
    }
    assert {"README.md", "examples/paper.py"} <= set(texts)
    for path, text in texts.items():
        if "```pycon" in text:
            run_sessions(path, text)
        elif path.endswith(".py"):
            script = {"__name__": Path(path).stem}
            exec(compile(text, path, "exec"), script)
            script["main"]()
            printed = capsys.readouterr().out
            assert printed
            assert "nan" not in printed


def test_every_public_name_is_on_the_site(tmp_path):
    build_site.gather(tmp_path)
    index = (tmp_path / "docs" / "api.md").read_text("utf-8")
    assert "`ta.__version__`" in index
    entries = {}
    for path in tmp_path.glob("docs/api/*/*.rst"):
        module, name, *members = re.findall(
            r"\.\. (?:currentmodule|auto\w+):: (\S+)", path.read_text("utf-8")
        )
        entries[f"{module}.{name}"] = members
    for module in (ta, ta.special, ta.linalg):
        for name in set(module.__all__) - {"__version__", "special", "linalg"}:
            own, full_name = getattr(module, name), f"{module.__name__}.{name}"
            assert f"~{full_name}\n" in index
            members = entries[full_name]
            if inspect.isclass(own):
                assert {each for each in vars(own) if not each.startswith("_")} <= set(members)
            for member in members:
                assert inspect.getdoc(getattr(own, member)), (name, member)


def test_the_function_page_follows_the_tables():
    page = PAGES["functions.md"]
    assert not {function.__name__ for function in HANDLERS} - set(re.findall(r"\w+", page))
    for rule in RULES.values():
        assert all(f"`{name}`" in page for name in rule.names)
        if rule.kink:
            assert any(f"`{rule.name}`" in line and rule.kink in line for line in page.splitlines())


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        folder = ROOT if (ROOT / name).exists() else ROOT / "docs"
        for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
            assert (folder / target).exists(), f"{name} links to {target}"


def test_paths_lead_somewhere():
    for name, text in PAGES.items():
        for path in re.findall(r"[` ]((?:truncad|csrc|tests|tools|docs|\.ci|_\w+)/[\w./]*)`", text):
            place = ROOT / "truncad" / path if path.startswith("_") else ROOT / path
            assert place.exists() or place.with_suffix(".pyi").exists(), f"{name} names {path}"


def test_the_architecture_page_draws_the_layers_of_the_contract():
    settings = (ROOT / "pyproject.toml").read_text("utf-8")
    contract = re.findall(r'"(.*)"', re.search(r"\nlayers = \[(.*?)\]", settings, re.DOTALL)[1])
    table = re.search(r"\| Layer.*?\n\n", PAGES["architecture.md"], re.DOTALL)[0]
    drawn = [set(re.findall(r"\w+", row.split("|")[1])) for row in table.splitlines()[2:-1]]
    assert drawn == [set(re.findall(r"\w+", layer)) for layer in contract]
