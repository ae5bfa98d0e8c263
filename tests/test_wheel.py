"""The package as users get it: built into a wheel and used far from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

FOLDERS = {"framework": "heurena", **{name: f"heurena/{name}" for name in ("problems", "solvers", "studies")}}


@pytest.fixture(scope="module")
def installed(root, tmp_path_factory):
    place = tmp_path_factory.mktemp("wheel")
    for folder in FOLDERS:
        shutil.copytree(
            root / folder, place / "source" / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(root / file, place / "source")
    flags = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", place / "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *flags, place / "source"], check=True)
    return place


@pytest.mark.slow
def test_every_file_is_installed_under_the_one_name(installed):
    for folder, home in FOLDERS.items():
        source = installed / "source" / folder
        files = [file.relative_to(source) for file in source.rglob("*") if file.is_file()]
        assert files
        assert [file for file in files if not (installed / "site" / home / file).is_file()] == []
    assert {path.name.split("-")[0] for path in (installed / "site").iterdir()} == {"bin", "heurena"}


@pytest.mark.slow
def test_the_demo_runs_beside_a_users_own_modules(installed, tmp_path):
    for name in ("solvers", "problems", "studies", "framework"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    command = [sys.executable, installed / "site/bin/heurena", "demo", "--out", "out"]
    environment = os.environ | {"PYTHONPATH": str(installed / "site")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "CPU time" in done.stdout
    assert {"study.sqlite", "runs.csv", "analysis.json", "report.html"} <= set(os.listdir(tmp_path / "out"))
