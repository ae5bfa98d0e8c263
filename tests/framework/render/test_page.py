import html
import json
import os
import re
import shutil
import subprocess

import pytest

# The report forbids scripts, so a page around it does the measuring.
FRAME = """<iframe src="{url}" width="{width}" height="800" onload="
  const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const bottoms = all('.first table, .first img').map(part => part.getBoundingClientRect().bottom);
  const folded = all('details.more:not([open])').map(part => part.querySelectorAll('tbody tr').length);
  all('details').forEach(details => details.open = true);
  document.querySelector('pre').textContent = JSON.stringify({{
    bottoms, folded,
    title: page.title,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    headline: all('.headline')[0].textContent,
    headline_top: all('.headline')[0].getBoundingClientRect().top,
    smallest_type: Math.min(...all('th').map(cell => parseFloat(getComputedStyle(cell).fontSize))),
    images: all('img').filter(image => image.naturalWidth > 0).length,
    intruders: all('b, script').length,
    requests: this.contentWindow.performance.getEntriesByType('resource').length,
  }})"></iframe><pre></pre>"""
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
)


@pytest.mark.parametrize(
    ("folder", "width"), [("small_folder", 1200), ("awkward_folder", 400), ("large_folder", 1200)]
)
@pytest.mark.slow
def test_the_report_is_legible_offline_with_the_verdict_first(folder, width, request, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("chromium is not on PATH")
    folder = request.getfixturevalue(folder)
    alone = shutil.copyfile(folder / "report.html", tmp_path / "report.html")
    (tmp_path / "frame.html").write_text(FRAME.format(url=alone.as_uri(), width=width))
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}"]
    done = subprocess.run(
        [*command, (tmp_path / "frame.html").as_uri()], capture_output=True, timeout=180, check=True
    )
    seen = json.loads(html.unescape(re.search("<pre>(.*)</pre>", done.stdout.decode())[1]))
    analysis = json.loads((folder / "analysis.json").read_text("utf-8"))
    assert seen["title"] == (analysis["name"] or "Comparison of solvers")
    assert seen["headline"] == analysis["verdict"][0]
    assert seen["headline_top"] < 400
    assert len(seen["bottoms"]) == 1 + bool(seen["images"])
    assert width < 1000 or analysis["notices"] or max(seen["bottoms"]) < 800
    assert seen["folded"] == [
        4 for metric in analysis["metrics"].values() if len(metric["omnibus_tests"]) == 5
    ]
    assert seen["smallest_type"] >= 13
    assert seen["images"] == len(list(folder.glob("figures/*.png")))
    assert (seen["overflow"], seen["intruders"], seen["requests"]) == (0, 0, 0)
