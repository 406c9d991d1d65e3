"""A screen as plain text. `EEGRUN_UPDATE_SNAPSHOTS=1 pytest tests/tui` writes the snapshots anew."""

import os
from pathlib import Path


def screen_text(app):
    return "".join(f"{strip.text.rstrip()}\n" for strip in app.screen._compositor.render_strips())


def assert_snapshot(name, text):
    path = Path(__file__).with_name("snapshots") / f"{name}.txt"
    text = text.replace(f"~{os.sep}", "~/")
    if os.environ.get("EEGRUN_UPDATE_SNAPSHOTS"):
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
    assert text == path.read_text(encoding="utf-8")
