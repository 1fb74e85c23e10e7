"""fleetsim as a stranger gets it: in clean environments outside the checkout, under paths with spaces."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
UNGUARDED = """
import fleetsim

class Mine:
    def decide(self, seen):
        return fleetsim.Order.replace(at_age=9000)

result = fleetsim.run("truck-engines", set={"policies.mine.engine": Mine()}, policies=["mine"], replications=2, jobs=2)
print(result.totals["preventive"].min() > 0)
"""
EXTENDED = """
time_unit = "day"
horizon = 100
[assets.pump]
count = 1
law = { kind = "even_life", shortest = "10 weeks", longest = 80 }
[policies.mine.pump]
kind = "doubling"
first = "1 week"
"""


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pythons():
    """Python 3.11, and the newest that PATH or pyenv has."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = {}
    for minor in range(11, 30):
        for each in filter(None, [*pyenv.glob(f"versions/3.{minor}.*/bin/python"), shutil.which(f"python3.{minor}")]):
            if subprocess.run([each, "-c", ""], capture_output=True).returncode == 0:
                found.setdefault(minor, each)
    assert 11 in found, "these tests need Python 3.11"
    return found[11], found[max(found)]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the files as they stand, so that nothing untracked can help."""
    folder = tmp_path_factory.mktemp("source")
    for name in call("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)
    for step in (
        ["init", "-q"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "All"],
    ):
        call("git", *step, cwd=folder)
    return folder


def environment(folder, python, *packages):
    call(python, "-m", "venv", folder)
    call(folder / "bin" / "python", "-m", "pip", "install", "--quiet", *packages)
    return folder / "bin"


def run_flagship(programs, folder):
    work = folder / "my work"
    work.mkdir()
    options = {"cwd": work, "env": os.environ | {"FLEETSIM_CACHE": str(folder / "cache")}}
    printed = call(programs / "fleetsim", "run", **options)
    assert "Open-pit mine" in printed
    assert (work / printed.rpartition("Report: ")[2].strip()).stat().st_size > 100_000
    return work, options


def test_the_wheel_on_the_oldest_python_read_only(source, tmp_path):
    call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, source)
    programs = environment(tmp_path / "my env", pythons()[0], *tmp_path.glob("*.whl"))
    (packages,) = programs.parent.glob("lib/*/site-packages")
    assert (packages / "fleetsim" / "py.typed").exists()
    assert list(packages.glob("fleetsim-*.dist-info/licenses/LICENSE"))
    assert not list(packages.glob("pandas")) + list(packages.glob("torch")) + list(packages.glob("distributed"))

    def installed():
        return {each: each.stat().st_mtime_ns for each in packages.glob("fleetsim*/**/*")}

    before = installed()
    call("chmod", "-R", "a-w", programs.parent)
    try:
        work, options = run_flagship(programs, tmp_path)
        (work / "script.py").write_text(UNGUARDED)
        assert call(programs / "python", "script.py", **options) == "True\n"
        # Root may write anywhere, so it is checked as well that nothing was written.
        assert installed() == before
    finally:
        call("chmod", "-R", "u+w", programs.parent)


def test_a_git_url_on_the_newest_python_with_an_extension(source, tmp_path):
    shutil.copytree(source / "tests" / "extension", tmp_path / "extension")
    programs = environment(tmp_path / "my env", pythons()[1], f"git+{source.as_uri()}", tmp_path / "extension")
    work, options = run_flagship(programs, tmp_path)
    (work / "a.toml").write_text(EXTENDED)
    figures = json.loads(call(programs / "fleetsim", "run", "a.toml", "--json", "--jobs", 2, **options))
    # Replacements at 7, 21 and 49; the next would be at 105.
    assert (figures["engine"], figures["policies"]["mine"]["preventive"]["mean"]) == ("simpy", 3)
    assert "kind.doubling" in json.loads(call(programs / "fleetsim", "schema", **options))["$defs"]
