"""A small study whose runs take a moment."""

from pathlib import Path

TASK = """\
parameters: {{repeats: 2}}
conditions: {{a: {a}, b: {{show: blank}}}}
steps: [{{trials: [a, b], repeat: $repeats, duration: 1s}}]
"""
STUDY = """\
study: Comfort
visits: 2
groups: [rested, tired]
questions:
  comfort: {text: How was that?, scale: 1..7}
session:
  - base
  - order: counterbalance
    parts:
      - {protocol: calm, ask: [comfort]}
      - {protocol: flash, ask: [comfort]}
compare:
  - {measure: comfort, by: task, levels: [flash, calm]}
"""


def write_study(folder=Path(), text=STUDY):
    shown = {"base": "{show: fixation}", "calm": "{show: fixation}", "flash": "{show: flicker, frequency: 13}"}
    for name, stimulus in shown.items():
        (folder / f"{name}.yaml").write_text(TASK.format(a=stimulus), encoding="utf-8")
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    return folder / "study.yaml"
