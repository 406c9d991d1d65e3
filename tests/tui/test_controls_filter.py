from textual.geometry import Region

from runner.tui.widgets.base_app import BaseApp
from runner.tui.widgets.dialogs import Notice
from tests.tui.driving import driven


@driven
async def test_no_screen_passes_escape_codes_on_to_the_terminal():
    async with (app := BaseApp()).run_test() as pilot:
        await app.push_screen(Notice("a\x1b[2Jtitle", "a\x1b]0;x\x9b text"))
        await pilot.pause()
        widgets = app.screen.query("*")
        drawn = "".join(line.text for each in widgets for line in each.render_lines(Region(0, 0, *each.outer_size)))
    assert "a[2Jtitle" in drawn and "a]0;x text" in drawn
