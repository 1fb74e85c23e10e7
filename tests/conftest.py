import json
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from fleetsim.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def call(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ended.value.code, out=out, err=err, json=lambda: json.loads(out))

    return call


@pytest.fixture
def saved(tmp_path):
    def save(rows, name="records.csv"):
        path = tmp_path / name
        path.write_text(rows) if isinstance(rows, str) else rows.write_csv(path)
        return path

    return save
