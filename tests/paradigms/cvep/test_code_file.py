import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import InputError
from runner.protocols.code_file import parse_codes, read_codes

CODES = {"T1": "0110100", "T2": "0011010"}


@pytest.mark.parametrize(
    "text",
    [
        "T1 0110100\nT2 0011010",
        "T1\t0110100\r\n\r\nT2\t0011010\r\n",
        "My codes, 2024\nlabel;code\n;\nT1;0110100;\nT2;0011010;\n",
        '"T1","0110100"\n"T2","\'0011010"\n',
        "# 7 bits: 0110100\nT1: 0110100  # left\n  T2 = 0011010\n",
        "code,label,note\n0110100,T1,top left\n0011010,T2,\n",
        "T1,0,1,1,0,1,0,0\nT2,0,0,1,1,0,1,0\n",
        "T1 0 1 1 0 1 0 0\nT2 [0, 0, 1, 1, 0, 1, 0]\n",
        "T1 0110 100\nT2 0011 010\nT1 0110100\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_codes_are_the_same_however_they_were_saved(tmp_path, text, encoding):
    path = tmp_path / "codes.txt"
    path.write_bytes(text.encode(encoding))
    assert read_codes(path) == CODES


@pytest.mark.parametrize("label", ["1", "01", "10", "Target 1", "Target 10", "cíl 2"])
@pytest.mark.parametrize("code", [" 0110100", ",0,1,1,0,1,0,0"])
def test_digits_of_a_label_never_join_its_code(label, code):
    assert parse_codes(label + code, "codes.txt") == {label: "0110100"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("T2 0011O10", "not a label followed"),
        ("0011010", "not a label followed"),
        ("T2 1.10101E+125", "spreadsheet"),
        ("T2 11010", "5 bits"),
        ("T2 0000000", "never changes"),
        ("T1 0011010", "already has"),
        ("T2 0110100", "same code"),
    ],
)
def test_damaged_line_is_named(line, cause):
    with pytest.raises(InputError, match=f"codes.txt:2: .*{cause}"):
        parse_codes(f"T1 0110100\n{line}\n", "codes.txt")


def test_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.txt"):
        read_codes(tmp_path / "absent.txt")


@given(st.text('01 T,;\n#"é', max_size=60))
def test_any_text_gives_codes_or_a_message(text):
    try:
        codes = parse_codes(text, "codes.txt")
    except InputError as error:
        assert error.place.startswith("codes.txt")
    else:
        assert all(label and set(code) == {"0", "1"} for label, code in codes.items())
