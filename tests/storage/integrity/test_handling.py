"""Whatever is done to a dataset, the figures stay, or a message names the file and `recover` brings them back."""

import re
import shutil

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from runner.core.recording import Event
from runner.storage.dataset import Dataset
from tests.results.datasets import add_run, answered, recording, trials
from tests.session.driving import record, request_for, write_protocol
from tests.storage.handling import (
    contents,
    copy,
    copy_run,
    file_of,
    flip_bit,
    journal_of,
    record_subjects,
    rename_subject,
    rewrite,
    summary,
)

APPLE_DOUBLE = b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X        " + bytes(60)


def without_receipts(dataset):
    """As 0.1.0 left it."""
    for path in list(dataset.source_dir.rglob("written.json")):
        path.unlink()


@pytest.fixture(params=["new", "0.1.0"])
def any_lab(request, lab):
    if request.param == "0.1.0":
        without_receipts(lab)
    return lab


def as_a_mac(dataset):
    for path in list(dataset.root.rglob("*")):
        path.with_name(f"._{path.name}").write_bytes(APPLE_DOUBLE)


COPIES = {
    "mac": as_a_mac,
    "folder": lambda d: copy(d.root / "sub-01", d.root / "sub-01 - Copy"),
    "folder as a subject": lambda d: copy(d.root / "sub-01", d.root / "sub-03"),
    "visit": lambda d: copy(d.root / "sub-01/ses-01", d.root / "sub-01/ses-02"),
    "run": lambda d: copy_run(d, "run-1", "run-2"),
    "conflict": lambda d: copy_run(d, ".", " (conflicted copy)."),
    "journals": lambda d: copy(d.source_dir / "sub-01", d.source_dir / "sub-01 - Copy"),
}


@pytest.mark.parametrize("handle", COPIES.values(), ids=COPIES)
def test_copies_and_litter_change_no_figure_and_get_a_note(lab, eegrun, handle):
    before = summary(eegrun, lab)
    handle(lab)
    after = summary(eegrun, lab)
    assert [figures[2] for figures in before.figures] == [4, 4]
    assert (after.status, after.figures, "Passed over" in after.err) == (0, before.figures, True)
    assert eegrun("recover").status == 0


def test_a_table_of_the_first_release_may_lack_the_columns_that_came_later(tmp_path):
    steps = "[{trials: [a, b], together: true, role: test, duration: 2s}]"
    conditions = "{a: {show: flicker, frequency: 13, position: left}, b: {show: flicker, frequency: 17}}"
    protocol = write_protocol(tmp_path, steps, conditions, "score: {paradigm: ssvep}")
    run = record(request_for(tmp_path, protocol, channels=("Oz",)))
    without_receipts(Dataset(run.root))
    rows = [line.split("\t") for line in run.file("events.tsv").read_text(encoding="utf-8").splitlines()]
    kept = [at for at, column in enumerate(rows[0]) if column not in ("confidence", "targets")]
    assert len(kept) == len(rows[0]) - 2
    run.file("events.tsv").write_text("".join("\t".join(row[at] for at in kept) + "\n" for row in rows), "utf-8")
    (old,) = Dataset(run.root).runs()
    assert [trial.targets for trial in old.load().trials] == [2, 2]


def test_a_copied_run_is_exported_once(eegrun, tmp_path):
    dataset = Dataset(tmp_path / "sessions")
    add_run(dataset)
    copy_run(dataset, "run-1", "run-2")
    copy(dataset.root / "sub-01", dataset.root / "sub-01 - Copy")
    assert "Wrote 1 run " in eegrun("export", "public").out
    assert len(list((tmp_path / "public").rglob("*.edf"))) == 1


def events(change):
    return lambda dataset: rewrite(file_of(dataset, "events.tsv"), change)


DAMAGE = {
    "zeros dropped": (events(lambda text: text.replace("\t01\t", "\t1\t")), "events.tsv"),
    "points dropped": (events(lambda text: text.replace(".", "")), "events.tsv"),
    "half synced": (events(lambda text: "".join(text.splitlines(True)[:3])), "events.tsv"),
    "label changed": (events(lambda text: text.replace("\t01\t", "\t02\t", 1)), "events.tsv"),
    "events missing": (lambda d: file_of(d, "events.tsv").unlink(), "events.tsv"),
    "channel deleted": (lambda d: rewrite(file_of(d, "channels.tsv"), lambda t: re.sub("Oz.*\n", "", t)), "channels"),
    "signal changed": (lambda d: flip_bit(file_of(d, "eeg.edf"), 1501, 6), "eeg.edf"),
    "sidecar empty": (lambda d: file_of(d, "eeg.json").write_bytes(b""), "eeg.json"),
    "folder deleted": (lambda d: shutil.rmtree(d.root / "sub-01"), "eeg.json"),
    "folder renamed": (lambda d: (d.root / "sub-01").rename(d.root / "sub-07"), "eeg.json"),
    "all renamed": (lambda d: rename_subject(d.root, "01", "07"), "eeg.json"),
}


@pytest.mark.parametrize(("handle", "name"), DAMAGE.values(), ids=DAMAGE)
def test_any_other_difference_is_named_and_recover_rebuilds_the_file(any_lab, eegrun, handle, name):
    before = summary(eegrun, any_lab)
    handle(any_lab)
    theirs = set(contents(any_lab.root / "sub-01").values())
    after = summary(eegrun, any_lab)
    assert (after.status, after.figures) == (1, before.figures[1:])
    assert name in after.err and "eegrun recover" in after.err
    assert eegrun("recover").status == 0
    again = summary(eegrun, any_lab)
    assert (again.status, again.figures) == (0, before.figures)
    assert theirs <= set(contents(any_lab.root).values())


@pytest.mark.parametrize("damage", ["zeros dropped", "points dropped", "half synced", "events missing"])
def test_the_edf_is_the_witness_where_there_is_no_journal(lab, eegrun, damage):
    shutil.rmtree(lab.source_dir)
    before = summary(eegrun, lab)
    DAMAGE[damage][0](lab)
    after = summary(eegrun, lab)
    assert (before.status, after.status, after.figures, "events.tsv" in after.err) == (0, 1, before.figures[1:], True)


def test_a_reaction_time_that_lost_its_point_is_never_reported(eegrun, tmp_path):
    run = add_run(Dataset(tmp_path / "sessions"), events=trials(key="f", reaction_time_s=0.408333))
    rewrite(run.file("events.tsv"), lambda text: text.replace("0.408333", "408333"))
    done = eegrun("summary")
    assert (done.status, "`response_time` is `408333`" in done.err, "408" in done.out) == (1, True, False)


def as_excel(text):
    head, *rows = text.replace("\t", ";").replace(".", ",").splitlines()
    return "\r\n".join([head.title(), *sorted(rows, reverse=True), ""])


def test_an_added_bad_row_counts_however_it_was_saved_and_outlives_a_rebuild(any_lab, eegrun):
    onset_s = any_lab.runs()[0].load().trials[0].onset_s
    rewrite(
        path := file_of(any_lab, "events.tsv"), lambda t: as_excel(f"{t}{onset_s + 0.2}\t1\tBAD_sneeze\n"), "utf-16"
    )
    assert [figures[2] for figures in summary(eegrun, any_lab).figures] == [3, 4]
    path.write_bytes(path.read_bytes().decode("utf-16").replace(";01;", ";1;").encode())
    assert (summary(eegrun, any_lab).status, eegrun("recover").status) == (1, 0)
    assert [figures[2] for figures in summary(eegrun, any_lab).figures] == [3, 4]


@pytest.mark.parametrize(
    "table", ["name\ttype\tStatus\nOz\tEEG\tBad\nFz\tEEG\t", "Name;Type;status\nFz;EEG;good\nOz;EEG;bad"]
)
def test_a_bad_channel_is_left_out_however_the_table_was_saved(any_lab, table):
    file_of(any_lab, "channels.tsv").write_text(table, encoding="utf-8")
    loaded = any_lab.runs()[0].load()
    assert (loaded.channels, loaded.kinds) == (("Oz", "Fz"), ("MISC", "EEG"))


@pytest.mark.parametrize("encoding", ["cp1252", "cp1250", "utf-16", "utf-8-sig"])
def test_what_was_typed_into_the_participants_table_outlives_the_next_run(lab, encoding):
    typed = "Participant_ID;Age;Town\r\nsub-01;31;Zürich\r\nsub-02;;Plzeň\r\nsub-09;40;Bern\r\n".encode(
        encoding, "ignore"
    )
    (lab.root / "participants.tsv").write_bytes(typed)
    add_run(lab, "01")
    add_run(lab, "03")
    table = (lab.root / "participants.tsv").read_text(encoding="utf-8")
    assert re.search("sub-01\t31\t.*Zürich", table) and "Bern" in table and "sub-03" in table
    assert lab.subject("01").age == 31
    assert typed in contents(lab.root).values()


def test_any_edit_of_an_imported_runs_events_counts_and_is_all_that_is_published(eegrun, tmp_path):
    private = Event(0.2, 0.0, "Anna Novak arrived")
    source = add_run(Dataset(tmp_path / "elsewhere"), signal=recording([private, *trials()]))
    assert eegrun("import", copy(source.signal_path, tmp_path / "raw/anna.edf"), "--subject", "01").status == 0
    (run,) = Dataset(tmp_path / "sessions").runs()
    rewrite(run.file("events.tsv"), lambda text: re.sub(".*Novak.*\n", "", text).replace("13Hz", "20Hz", 1))
    assert [trial.label for trial in run.load().trials[:2]] == ["20Hz", "20Hz"]
    assert eegrun("export", "public").status == 0
    assert b"Novak" in run.signal_path.read_bytes()
    assert not [path for path, data in contents(tmp_path / "public").items() if b"Novak" in data]


@pytest.mark.parametrize(
    ("name", "mark"), [("samples.journal", b"channels"), ("display.jsonl", rb'"t":\d*(?=\d{10}[,}].*"main")')]
)
def test_a_flipped_bit_in_a_journal_moves_no_onset_and_loses_no_run(lab, eegrun, name, mark):
    onsets_s = [trial.onset_s for trial in lab.runs()[0].load().trials]
    shutil.rmtree(lab.root / "sub-01")
    for done in ("exported", "written.json"):
        journal_of(lab, done).unlink()
    path = journal_of(lab, name)
    flip_bit(path, re.search(mark, path.read_bytes()).end())
    assert eegrun("recover").status == 0
    assert [trial.onset_s for trial in lab.runs()[0].load().trials] == onsets_s


def test_a_journal_that_was_renamed_is_named_if_its_run_is_nowhere_else(lab, eegrun):
    (lab.source_dir / "sub-01/ses-01").rename(lab.source_dir / "sub-01/monday")
    assert summary(eegrun, lab).status == 0
    shutil.rmtree(lab.root / "sub-01")
    for done in (summary(eegrun, lab), eegrun("recover")):
        assert (done.status, "monday" in done.err) == (1, True)


def test_a_lost_description_is_named_and_written_again(lab, eegrun):
    (lab.root / "dataset_description.json").unlink()
    assert "dataset_description.json" in summary(eegrun, lab).err
    assert (eegrun("recover").status, summary(eegrun, lab).status) == (0, 0)


@pytest.mark.parametrize("ending", ["eeg.edf", "events.tsv"])
def test_a_published_copy_shows_a_changed_sample_or_answer(eegrun, tmp_path, ending):
    add_run(Dataset(tmp_path / "sessions"), events=answered(6, wrong=2))
    eegrun("export", "public")
    (run,) = (public := Dataset(tmp_path / "public")).runs()
    rewrite(run.file("events.tsv"), as_excel)
    assert summary(eegrun, public).status == 0
    if ending == "eeg.edf":
        flip_bit(run.signal_path, 1501, 6)
    else:
        rewrite(run.file(ending), lambda text: text.replace(";ok;13Hz", ";ok;20Hz", 1))
    done = summary(eegrun, public)
    assert (done.status, done.figures, ending in done.err) == (1, [], True)


def test_an_empty_record_stops_only_its_own_subject(lab, eegrun, tmp_path):
    (lab.source_dir / "sub-01/subject.json").write_bytes(b"")
    assert len(record_subjects(tmp_path, "02").runs("02")) == 2
    done = eegrun("run", "study.yaml", "--subject", "01", "--device", "sim", "--speed", "max", "--screened")
    assert (done.status, "subject.json" in done.err) == (1, True)


def test_two_people_of_one_code_are_never_pooled_when_folders_are_merged_by_hand(lab, eegrun, tmp_path):
    before = summary(eegrun, lab)
    other = record_subjects(tmp_path / "other", "01", "01")
    for path, data in contents(other.root).items():
        if not (target := lab.root / path.relative_to(other.root)).exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(data)
    after = summary(eegrun, lab)
    assert (after.status, after.figures, "run-2_eeg.json" in after.err) == (1, before.figures, True)
    assert eegrun("amend", "sub-01_run-2", "--subject", "03").status == 0
    assert [figures[0] for figures in summary(eegrun, lab).figures] == ["01", "02", "03"]


def handle_at_random(path, act, number):
    data = path.read_bytes() if path.is_file() else b""
    names = [f"{path.stem} - Copy{path.suffix}", re.sub(r"\d(?=\D*$)", "7", path.name), f"._{path.name}"]
    target = path.with_name(names[number % 3])
    if act in ("copy", "rename") and not target.exists():
        copy(path, target) if act == "copy" else path.rename(target)
    elif act == "re-save" and path.suffix in (".tsv", ".json") and data.isascii():
        changes = [lambda text: text.replace("\n", "\r\n"), as_excel, lambda text: text.replace("\t0", "\t")]
        rewrite(path, changes[number % 3 if path.suffix == ".tsv" else 0], ["utf-8-sig", "utf-16"][number % 2])
    elif act == "truncate" and data:
        path.write_bytes(data[: number % len(data)])
    elif act == "flip" and data:
        flip_bit(path, number // 8 % len(data), number % 8)


ACTS = st.sampled_from(["copy", "rename", "re-save", "truncate", "flip"])


@settings(max_examples=25, phases=[Phase.generate])
@given(st.lists(st.tuples(st.integers(0, 999), ACTS, st.integers(0, 10**6)), min_size=1, max_size=3), st.booleans())
def test_random_handling_gives_the_same_figures_or_names_the_file(lab, eegrun, tmp_path_factory, acts, is_old):
    before = summary(eegrun, lab)
    dataset, touched = Dataset(copy(lab.root, tmp_path_factory.mktemp("handled") / "data")), []
    if is_old:
        without_receipts(dataset)
    for choice, act, number in acts:
        paths = [p for p in sorted(dataset.root.rglob("*")) if not re.search("sub-02|scratch|code|lock", p.name)]
        paths = [p for p in paths if not {"sub-02", "code"} & set(p.parts)]
        touched.append(paths[choice % len(paths)])
        handle_at_random(touched[-1], act, number)
    for is_recovered in (False, True):
        after = summary(eegrun, dataset)
        assert "Traceback" not in after.err and "Unexpected" not in after.err
        if after.status == 0:
            assert after.figures == before.figures or (is_recovered and renamed_alike(after.figures, before.figures)), (
                touched,
                after.err,
            )
        else:
            assert re.search(rf"{re.escape(str(dataset.root))}\S+: ", after.err.replace(" - Copy", "")), touched
            assert all(figures in before.figures for figures in after.figures) or is_recovered, touched
        eegrun("recover", "--sessions", dataset.root)


def renamed_alike(after, before):
    """`recover` follows a folder that was renamed in `sourcedata/`, and says so."""
    return sorted(figures[2:] for figures in after) == sorted(figures[2:] for figures in before)


def test_a_code_that_was_freed_by_renaming_hides_nobody(any_lab, eegrun, tmp_path):
    for parent in (any_lab.root, any_lab.source_dir):
        (parent / "sub-01").rename(parent / "sub-07")
    record_subjects(tmp_path, "01")
    assert "sub-07" in summary(eegrun, any_lab).err
    assert eegrun("recover").status == 0
    assert [figures[:3] for figures in summary(eegrun, any_lab).figures] == [("01", 1, 4), ("02", 1, 4), ("07", 1, 4)]
