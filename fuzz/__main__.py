"""Fuzz one parser with atheris: `python -m fuzz TARGET [libFuzzer flags]`, from the project's folder."""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["runner"]):
    from fuzz.targets import TARGETS

if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
    sys.exit(f"Usage: python -m fuzz {'|'.join(TARGETS)} [-max_total_time=SECONDS]")
target = TARGETS[sys.argv[1]]
# libFuzzer ends the process itself, so this folder stays, with the corpus and any failing input.
folder = Path(tempfile.mkdtemp(prefix=f"eegrun-fuzz-{sys.argv[1]}-"))
corpus = folder / "corpus"
corpus.mkdir()
for number, seed in enumerate(target.seeds(folder)):
    (corpus / str(number)).write_bytes(seed)

warnings.simplefilter("error")  # A warning from numpy would reach the user's screen.
defaults = ["-max_total_time=120", "-max_len=4096", "-timeout=20", f"-artifact_prefix={folder}/"]
atheris.Setup([sys.argv[0], str(corpus), *defaults, *sys.argv[2:]], lambda data: target.check(data, folder))
atheris.Fuzz()
