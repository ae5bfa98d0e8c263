"""Runs the benchmarks, or those named, and rewrites their tables in docs/performance.md."""

import os
import platform
import re
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

NAMES = (
    "peers",
    "plain",
    "specialists",
    "scale",
    "kernels",
    "built",
    "vectors",
    "fronts",
    "tuning",
    "budgets",
    "startup",
    "studies",
    "analysis",
    "quality",
)
PAGE = Path(__file__).parents[1] / "docs" / "performance.md"


def machine() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy"))
    processor = model[1] if model else platform.processor()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {system}, {libraries}"


def main(names: list[str]) -> None:
    if strangers := set(names) - set(NAMES):
        raise SystemExit(f"No benchmark is called {', '.join(strangers)}. Choose from: {', '.join(NAMES)}.")
    for name in names or NAMES:
        rows = ["| what | measured | target | |", "|---|--:|--:|---|"]
        for figure in import_module(name).measure():
            rows.append(figure.row())
            print(rows[-1], flush=True)
        table = "\n".join([*rows, "", f"`make bench ONLY={name}` on {machine()}."])
        before, rest = PAGE.read_text(encoding="utf-8").split(f"<!-- {name} -->")
        after = rest.split(f"<!-- end of {name} -->")[1]
        PAGE.write_text(f"{before}<!-- {name} -->\n{table}\n<!-- end of {name} -->{after}", encoding="utf-8")


if __name__ == "__main__":
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    main(sys.argv[1:])
