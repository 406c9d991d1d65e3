"""Correct letters a minute on real c-VEP: whole speller runs, answered by each person's recorded trials."""

import math
import os
import shutil
import tempfile
from pathlib import Path
from statistics import mean

import runner
from runner.core.errors import RunnerError

KEYBOARD = "[ABCDE, FGHIL, MNOPR, STU]"
"""With space and backspace, the study's 20 keys."""
CALIBRATION = "BDFGMPU"
TEXT = "BRIGHT CLOUDS FORM SIMPLE PATH BLEND"
"""Each person has five trials of each key, and corrections need some of them."""
PROTOCOL = """
version: 1
name: spelling
steps:
  - {{spell: {calibration}, by: code, role: calibrate, when: {{method: reconvolution}}}}
  - {{spell: {text}, by: code, keyboard: {keyboard}, codes: codes.txt}}
parameters: {{method: {{default: uncalibrated, choices: [uncalibrated, reconvolution]}}}}
score: {{paradigm: cvep, method: $method, channels: {channels}}}
"""
RIGS = {"8 channels": "[Fpz, T7, O1, POz, Oz, Iz, O2, T8]", "Oz alone": "[Oz]"}
METHODS = {"none": "uncalibrated", f"{len(CALIBRATION)} letters": "reconvolution"}


def spell(source: Path, person: str, channels: str, method: str) -> dict:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(source / "codes.txt", folder)
        text = PROTOCOL.format(calibration=CALIBRATION, text=TEXT, keyboard=KEYBOARD, channels=channels)
        (folder / "spelling.yaml").write_text(text, encoding="utf-8")
        protocol = runner.load_protocol(folder / "spelling.yaml", {"method": method})
        device = f"rehearse:{source / person}_*"
        try:
            runner.run(
                protocol,
                subject="01",
                device=device,
                sessions=folder / "sessions",
                seed=1,
                screened=True,
                speed=math.inf,
            )
        except RunnerError as error:  # What was typed until corrections used up a key's trials still counts.
            if "none left" not in error.cause:
                raise
        return runner.score(folder / "sessions")[0]


def main() -> None:
    source = Path(os.environ.get("EEGRUN_TEST_DATA", "")) / "recordings" / "cvep_thielen2021"
    if not source.is_dir():
        print("Skipped: EEGRUN_TEST_DATA does not hold cvep_thielen2021.")
        return
    people = sorted({path.name.partition("_")[0] for path in source.glob("sub-*.edf")})
    print(f"{len(TEXT)} characters on 20 keys, with 1.5 s of cue and feedback around each selection.\n")
    print("| rig | calibration | correct letters a minute | by person | selections right | texts whole and right |")
    print("|---|---|--:|---|--:|--:|")
    for rig, channels in RIGS.items():
        for calibration, method in METHODS.items():
            results = [spell(source, person, channels, method) for person in people]
            rates = [result["details"]["characters_per_min"] for result in results]
            right = f"{sum(each['correct'] for each in results)} of {sum(each['trials'] for each in results)}"
            whole = f"{sum(result['details']['typed'] == TEXT for result in results)} of {len(people)}"
            each = ", ".join(f"{rate:.1f}" for rate in rates)
            print(f"| {rig} | {calibration} | {mean(rates):.1f} | {each} | {right} | {whole} |", flush=True)


if __name__ == "__main__":
    main()
