import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def output_of(arguments, folder):
    result = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    assert not list(folder.iterdir())
    return result.stdout


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda script: script.name)
def test_an_example_runs_and_writes_no_file(script, tmp_path):
    assert output_of([script], tmp_path).strip()


def test_the_command_solves_the_example_of_an_edge_list(tmp_path):
    output = output_of(["-m", "mctsp", "solve", EXAMPLES / "tracks.csv"], tmp_path)
    assert "Proven ratio: 1.0000 (exact)" in output
    assert "harmony (maximised)  tempo (maximised)" in output
