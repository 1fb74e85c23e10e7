"""Every command and snippet in the manual is run, page by page, in an empty folder."""

import os
import re
import signal
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: title=(\S+))?\n(.*?)^```", re.DOTALL | re.MULTILINE)


def shell(script, folder):
    # CI itself is run through make, so here make only shows that it knows each target.
    script = f'set -e\nmake() {{ command make --dry-run -C "{ROOT}" "$@" >/dev/null; }}\n{script}'
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with (folder / "output").open("w+") as output:
        child = subprocess.Popen(
            ["bash", "-c", script],
            cwd=folder,
            env=os.environ | path,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            assert child.wait() == 0, (folder / "output").read_text()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)


@pytest.mark.parametrize("page", [each for each in PAGES if BLOCK.search(each.read_text())], ids=lambda page: page.stem)
def test_commands_and_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            assert language != "toml" or tomllib.loads(text)
            (tmp_path / title).write_text(text)
        elif language == "python":
            exec(compile(text, str(page), "exec"), names)
        else:
            assert language == "sh", "a block is sh or python, or has the title of a file to write"
            shell(text, tmp_path)
