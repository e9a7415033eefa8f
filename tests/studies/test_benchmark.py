import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest


@pytest.mark.skipif(find_spec("openseespy") is None, reason="OpenSeesPy is not installed")
def test_the_benchmark_programs_agree_on_a_tiny_building():
    script = Path(__file__).parents[2] / "benchmarks/run.py"
    run = subprocess.run([sys.executable, script, "--quick", "medium"], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    rows = [line.split(" | ") for line in run.stdout.splitlines() if line.endswith("| agree |")]
    assert {row[1] for row in rows if float(row[2]) < 1e-6} == {"plain SciPy", "OpenSeesPy"}
