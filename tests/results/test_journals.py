from runner.reports.html.section import make_section
from runner.reports.html.stimulus_wording import presentation
from runner.results.dataset import result_of_run
from tests.session.driving import in_trial, request_for, run_until, stepped, write_protocol


def test_reasons_and_notes_reach_the_report_at_their_times(tmp_path):
    request = request_for(tmp_path, write_protocol(tmp_path, "[{trials: [a, b, a, b], duration: 2s, gap: 1s}]"))
    session = stepped(request, unattended=True)
    run_until(session, in_trial(2))
    session.note("The door slammed.")
    session.act("mark_bad")
    run_until(session)
    result = result_of_run(request.dataset, session.close().run)

    (excluded,) = result.excluded_trials
    assert excluded.label == "b"
    assert excluded.reason.startswith("spoiled (") and "bad" in excluded.reason
    section = make_section(result, with_png=False)
    (note,) = (line for line in section.log if line.kind == "Note")
    assert note.text == "The door slammed."
    assert abs(int(note.when.removeprefix("run 1, 0:")) - excluded.onset_s) <= 1
    shown = {label: presentation(variants) for label, variants in section.procedures[0].stimuli.items()}
    assert shown == {"a": "fixation cross, white, size 0.06", "b": "text “B”, white, letters of size 0.08"}
