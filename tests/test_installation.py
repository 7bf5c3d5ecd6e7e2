"""The package works as users get it: outside the checkout, and beside modules of their own."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import declsat

ROOT = Path(__file__).parent.parent
SOURCES = ("declsat", "encoder", "solvers", "examples", "pyproject.toml", "README.md", "LICENSE")

needs_uv = pytest.mark.skipif(shutil.which("uv") is None, reason="uv is not on the PATH")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "checkout"
    folder.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def check_installed(requirement, tmp_path):
    site, home = tmp_path / "site", tmp_path / "home"
    run("uv", "pip", "install", "--python", sys.executable, "--no-deps", "--target", site, requirement, cwd=tmp_path)
    home.mkdir()
    for name in ("encoder", "solvers"):
        (home / f"{name}.py").write_text("raise SystemExit('the user\\'s own module was imported')")
    options = {"cwd": home, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert {path.name for path in site.iterdir() if path.is_dir() and "." not in path.name} == {"bin", "declsat"}
    assert run(sys.executable, "-c", "import declsat.encoder as e; print(e.__file__)", **options).startswith(str(site))
    run(sys.executable, "-m", "declsat", "example", ".", **options)
    for command in (["align"], ["repair", "--jobs", "2", "--report", "report.html"]):
        output = run(sys.executable, "-m", "declsat", *command, "orders.xes", "orders.decl", **options)
        assert output.startswith("6 of 12 cases conform")


@needs_uv
def test_from_a_wheel(checkout, tmp_path):
    run("uv", "build", "--out-dir", tmp_path / "dist", checkout)
    check_installed(next((tmp_path / "dist").glob("*.whl")), tmp_path)


@needs_uv
@pytest.mark.skipif(shutil.which("git") is None, reason="git is not on the PATH")
def test_from_a_git_url(checkout, tmp_path):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for step in (["init"], ["add", "."], [*author, "commit", "-m", "All"]):
        run("git", *step, cwd=checkout)
    check_installed(f"git+{checkout.as_uri()}", tmp_path)


def test_every_package_is_listed_for_the_build():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = (folder for folder, _, files in os.walk(ROOT / "declsat", followlinks=True) if "__init__.py" in files)
    listed.remove("declsat.examples")  # It holds no code.
    assert sorted(".".join(Path(folder).relative_to(ROOT).parts) for folder in folders) == sorted(listed)


def test_type_checkers_see_the_names_that_are_there():
    imports = (
        node for node in ast.walk(ast.parse(Path(declsat.__file__).read_text())) if isinstance(node, ast.ImportFrom)
    )
    homes = {name.name: node.module for node in imports if node.module.startswith("declsat") for name in node.names}
    assert homes == {name: getattr(declsat, name).__module__ for name in declsat.__all__}
