"""Real SSVEP through BrainFlow's Cyton driver, with 0.5% of the packets lost. Not on Windows; about 3 minutes."""

import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.devices.lossy_run import run_with_losses

if __name__ == "__main__":
    if not (data := os.environ.get("EEGRUN_TEST_DATA")):
        sys.exit("Set EEGRUN_TEST_DATA to the folder with the public recordings.")
    recording = Path(data, "recordings", "ssvep_exo", "sub-01_run-1.edf")
    with tempfile.TemporaryDirectory() as folder:
        run = run_with_losses(recording, Path(folder), repeat=8, trial_s=5, gap_s=1.5)
    print(f"Packets lost: {run.lost_packets} of {run.samples}; counted: {run.counted_lost}")
    print(f"Trials shown: {len(run.statuses)}; kept: {run.statuses.count('ok')}")
    print(f"Worst marker: {1000 * run.worst_marker_s:.1f} ms; worst sample: {run.worst_sample_uv:.2f} µV")
    print(f"Correct: {run.correct}; in the clean file: {run.clean_correct}")
