import io
import json

from hypothesis import given
from hypothesis import strategies as st

from runner.core.text import HarmlessOutput
from tests.protocols.writing import write

CODES = r"\e]0;x\a\e[2J\x9b31m"


@given(st.text(st.characters(max_codepoint=0xFF)))
def test_json_keeps_its_values_on_the_way_to_the_terminal(text):
    HarmlessOutput(written := io.StringIO()).write(json.dumps(text, ensure_ascii=False))
    assert json.loads(written.getvalue()) == text
    assert not any("\x7f" <= sign <= "\x9f" for sign in written.getvalue())


def test_no_command_prints_the_escape_codes_of_a_users_text(tmp_path, eegrun):
    steps = f'steps: [{{operator: "{CODES}"}}, {{instruct: "{CODES}"}}, {{trials: [a], duration: 1}}]'
    write(tmp_path, f'title: "{CODES}"\nconditions: {{a: {{show: text, text: "{CODES}"}}}}\n{steps}')
    run = ("run", "p.yaml", "--subject", "01", "--device", "sim", "--speed", "max", "--headless")
    printed = "".join(done.out + done.err for done in (eegrun("check", "p.yaml"), eegrun(*run), eegrun("info", "\x1b")))
    assert "[2J" in printed and not {"\x1b", "\x07", "\x9b"} & set(printed)
