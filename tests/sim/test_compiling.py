"""A cached kernel must not outlive the source that was compiled into it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import models
import sim

NOTE_A_DELAY = """
import numpy as np
from sim import kernels, records

rows = np.zeros(1, records.SHIPMENT)
rows["left"] = records.NONE
kernels.delay(rows, 0, 1.0, 0, 0, records.NONE)
print(rows["lost"][0], "cached" if kernels.delay.stats.cache_hits else "compiled")
"""


def test_a_kernel_is_compiled_again_when_a_helper_in_another_file_changes(tmp_path):
    shutil.copytree(Path(sim.__file__).parent, tmp_path / "sim", ignore=shutil.ignore_patterns("__pycache__"))
    env = os.environ | {"PYTHONPATH": str(Path(models.__file__).parents[1]), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def noted():
        return subprocess.check_output([sys.executable, "-c", NOTE_A_DELAY], cwd=tmp_path, env=env, text=True).split()

    assert noted() == ["1.0", "compiled"]
    assert noted() == ["1.0", "cached"]
    helper = tmp_path / "sim" / "kernels" / "reasons.py"
    helper.write_text(helper.read_text().replace("= hours, reason, place", "= 2 * hours, reason, place"))
    assert noted() == ["2.0", "compiled"]
