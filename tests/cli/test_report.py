import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from runner.storage.changes.amendments import exclude_run
from runner.storage.changes.withdrawal import withdraw
from runner.storage.subjects import Subject
from tests.results.datasets import add_run, answered, recording, trials


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.pieces = [], [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.pieces.append(data)


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr("runner.results.workers.usable_cores", lambda: 1)


def study(dataset):
    return Page(dataset.derivatives_dir / "reports" / "study.html")


def test_the_report_is_one_file_that_needs_no_network_and_tells_what_ran(eegrun, dataset):
    dataset.save_subject(Subject(code="01", age=23, sex="female"))
    add_run(dataset, seed=4711, device="EEG-SMT", software={"eeg-runner": "0.0.7"})
    add_run(dataset, "02", [replace(e, status="spoiled") if e.onset_s == 7 else e for e in trials()], seed=99)
    exclude_run(dataset, add_run(dataset, "02"), "the fire alarm rang")
    done = eegrun("report")
    page = study(dataset)
    assert (done.status, "study.html" in done.out) == (0, True)
    assert all(link.startswith("#") for link in page.links)
    assert page.tags.count("svg") == 3
    assert "simulated" not in page.text.casefold()
    for words in (
        "The data come from 2 subjects (1 female; aged 23, where known (1)).",
        "from Oz and Fz against Fpz (EEG-SMT) at 128 Hz",
        "7 to 8 undamaged trials in all. Of those trials, 47% were 13Hz and 53% were 20Hz. A trial lasted 2 s",
        "the method “cca”",
        "with no training",
        "eeg-runner 0.0.7",
        "seeds 4711 and 99",
        "The exclusions (1 run and 1 trial)",
        "the fire alarm rang",
        "13Hz at 0:07",
        "Confusion",
        "Signal quality",
    ):
        assert words in page.text
    assert "consent" not in page.text


def test_a_simulated_run_is_marked_in_the_text_and_in_each_saved_figure(eegrun, dataset, tmp_path):
    add_run(dataset, events=answered(6, wrong=2), simulated=True)
    assert eegrun("report", "--subject", "01", "--figures", "figures").status == 0
    text = Page(dataset.derivatives_dir / "reports" / "sub-01.html").text
    assert "Simulated data." in text
    assert "The data come from" not in text
    assert "reported as they happened" in text
    names = [f"sub-01_ses-01_task-ssvep_simulated_{chart}" for chart in ("series", "spectrum")]
    assert sorted(path.stem for path in tmp_path.glob("figures/*.svg")) == names
    for name in names:
        assert "SIMULATED" in "".join(ElementTree.parse(tmp_path / "figures" / f"{name}.svg").getroot().itertext())
        assert (tmp_path / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_users_text_stays_text(eegrun, dataset):
    label = r"_<script>$\x$ 左"
    signal = recording([replace(event, label=label) for event in trials()], channels=("<u>",))
    add_run(dataset, task="<script>a</script>", score=None, signal=signal)
    add_run(dataset, "02", excluded="<img src=x> & co")
    assert eegrun("report").status == 0
    page = study(dataset)
    assert not {"script", "img", "u"} & set(page.tags)
    assert all(words in page.text for words in (f"{label} (n = 8)", "<script>a</script>", "<img src=x> & co"))


def test_an_unreadable_run_is_named_in_a_report_that_is_still_written(eegrun, dataset):
    broken = add_run(dataset).signal_path
    broken.write_bytes(b"junk")
    done = eegrun("report")
    assert (done.status, broken.name in done.err) == (1, True)
    assert re.search(f"Incomplete.*{broken.name}", study(dataset).text)


def test_a_report_never_overwrites_a_recording(eegrun, dataset):
    path = add_run(dataset).signal_path
    before = path.read_bytes()
    assert eegrun("report", "--output", path).status == 2
    assert path.read_bytes() == before


def test_withdrawal_erases_the_report(eegrun, dataset):
    add_run(dataset, excluded="pilot")
    eegrun("report")
    assert "pilot" in study(dataset).text
    withdraw(dataset, dataset.known_subject("01"))
    assert not list(dataset.root.rglob("*.html"))
    assert eegrun("report").status == 2
