import pytest

from tests.protocols.writing import PICTURE, faults_of, write

LONG = "word " * 150_000
TRIAL = "steps: [{trials: [a], duration: 1s}]\n"


@pytest.mark.parametrize(
    "text",
    [
        f"conditions: {{a: {{show: text, text: {LONG}}}}}\n{TRIAL}",
        f"conditions: {{a: {{show: flicker, frequency: 9, caption: {LONG}}}}}\n{TRIAL}",
        f"steps: [{{instruct: {LONG}}}]",
        f"steps: [{{operator: {LONG}}}]",
        f"texts: {{paused: {LONG}}}\nsteps: [{{rest: 1s}}]",
    ],
    ids=["text", "caption", "instruct", "operator", "texts"],
)
def test_a_text_too_long_to_show_is_refused_at_its_place(tmp_path, text):
    (fault,) = faults_of(tmp_path, text)
    assert "749,999 characters" in fault.cause and fault.place.line == 1


def test_a_tables_cell_too_long_to_show_is_refused_at_its_row(tmp_path):
    write(tmp_path, f"label,word\na,short\na,{'word ' * 5000}\n", "t.csv")
    (fault,) = faults_of(tmp_path, "conditions: {a: {show: text, text: $word}}\nsteps: [{table: t.csv, duration: 1}]")
    assert (fault.place.file[-5:], fault.place.line) == ("t.csv", 3)


def test_files_from_outside_the_protocols_folder_are_named_by_check_and_at_the_start_of_a_run(tmp_path, eegrun):
    write(tmp_path, "label\na\nb\n", "private.csv")
    write(tmp_path, PICTURE, "photo.pgm")
    write(tmp_path, PICTURE, "mine/pictures/own.pgm")
    conditions = "conditions: {a: {show: image, file: ../photo.pgm}, b: {show: image, file: pictures/own.pgm}}\n"
    write(tmp_path, conditions + "steps: [{table: ../private.csv, duration: 1}]", "mine/p.yaml")
    run = ("run", "mine/p.yaml", "--subject", "01", "--device", "sim", "--speed", "max", "--headless")
    for done in (eegrun("check", "mine/p.yaml"), eegrun(*run)):
        named = [line for line in (done.out + done.err).splitlines() if "outside its own folder" in line]
        assert done.status == 0 and len(named) == 2
        assert "private.csv" in named[0] and "photo.pgm" in named[1]
