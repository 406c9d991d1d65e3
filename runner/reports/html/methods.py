"""A methods paragraph made from what really ran. It claims nothing that the dataset does not hold."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib import metadata
from statistics import fmean

from runner.core.version import __version__
from runner.core.wording import counted, listed, span
from runner.reports.html.measure_methods import measure_libraries, measure_sentences
from runner.reports.html.task_methods import task_sentences
from runner.results.measures.overview import TaskOverview
from runner.results.measures.table import Measured
from runner.results.procedure import Procedure
from runner.results.result import Result
from runner.scoring.score import Score
from runner.scoring.statistics import SIGNIFICANT, SIGNIFICANT_ACROSS_FOLDS
from runner.storage.subjects import Subject

_MOST_LISTED = 8
_ANALYSED_WITH = ("numpy", "scipy")
# Runs store the version of each of these that was installed, whether or not it ran.
_DECODING_LIBRARIES = ("scikit-learn", "pyriemann")
_DRAWING_LIBRARY = "pygame-ce"
_VALIDATIONS = {
    "live": "The decisions were made during the run, from past samples only, and are reported as they happened",
    "leave-one-run-out": "Each run was scored offline by a model trained on the subject's other runs",
    "leave-one-block-out": "Each block was scored offline by a model trained on the subject's other blocks",
    "blocks in time order": "Consecutive groups of blocks were held out in turn, and scored offline",
    "trials in time order": "Consecutive groups of trials were held out in turn, and scored offline",
    "consecutive stretches": "Stretches of each recording were held out in turn, so recordings may have been told "
    "apart in place of classes",
    "calibration": "Each test was scored offline by a model fitted to the calibration before it",
    "no training": "Trials were scored offline, with no training",
}


def methods_paragraphs(
    results: Sequence[Result],
    procedures: Sequence[Procedure],
    subjects: Sequence[Subject],
    table: Sequence[Measured],
    overview: TaskOverview,
) -> list[str]:
    """For the results of one version of a task, the protocol's own first."""
    if not procedures:
        return []
    paragraphs = (
        (*_people(results, subjects), *_recording(procedures), *task_sentences(procedures), *_display(procedures)),
        (*_analysis(results, procedures),),
        (*measure_sentences(table, overview),),
        (*_software(results, procedures, measure_libraries(table, overview)),),
    )
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _distinct(values: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, values)))


def _people(results: Sequence[Result], subjects: Sequence[Subject]) -> Iterator[str]:
    codes = {result.subject for result in results if result.runs}
    if results[0].simulated:
        yield "These runs are simulated or replayed, and measure none of the subjects that they are filed under."
        return
    known = [subject for subject in subjects if subject.code in codes]
    facts = [f"{count} {sex}" for sex, count in Counter(s.sex for s in known if s.sex).most_common()]
    if ages := [subject.age for subject in known if subject.age]:
        mean = f", mean {fmean(ages):.1f}" if len(set(ages)) > 1 else ""
        facts.append(f"aged {span(ages, 0)}{mean}" + (f", where known ({len(ages)})" if len(ages) < len(codes) else ""))
    yield f"The data come from {counted(len(codes), 'subject')}" + (f" ({'; '.join(facts)})" if facts else "") + "."
    screenings = [subject.screening() for subject in known]
    if len(known) == len(codes) and all(screening and screening.consent for screening in screenings):
        yield "Their consent is on record."


def _recording(procedures: Sequence[Procedure]) -> Iterator[str]:
    facts = [each.run.facts for each in procedures]
    channels = _distinct(name for each in procedures for name in each.channels)
    places = listed(channels) if 0 < len(channels) <= 2 * _MOST_LISTED else counted(len(channels), "named electrode")
    references = _distinct(each.run.reference for each in procedures)
    devices = _distinct(each.device for each in facts)
    measured = "measured against the computer's clock" if all(each.rate_is_measured for each in facts) else "as stated"
    how = "" if facts[0].simulated else f" ({measured})"
    yield (
        f"The signal was recorded from {places}"
        + (f" against {' or '.join(references)}" if references else "")
        + (f" ({', '.join(devices)})" if devices else "")
        + f" at {span([each.rate_hz for each in procedures], 2)} Hz{how}."
    )
    if imported := sum(each.original_sha256 is not None for each in facts):
        which = "The runs were" if imported == len(facts) else f"Of the runs, {imported} were"
        yield f"{which} recorded by another program and imported, so their stimuli and timing are not known here."
    if gains := [each.gain for each in facts if each.gain]:
        yield f"The amplifier's gain was corrected by a measured factor of {span(gains, 3)}."


def _display(procedures: Sequence[Procedure]) -> Iterator[str]:
    facts = [each.run.facts for each in procedures if each.run.facts.screen and each.uses_screen]
    screens = [each.screen for each in facts if each.screen and each.screen.driver not in ("null", "dummy")]
    if len(screens) < len(facts):
        which = f" in {len(facts) - len(screens)} of the runs" if screens else ""
        yield f"No stimulus reached a real screen{which}."
    if not screens:
        return
    unverified = sum(not screen.timing_verified for screen in screens)
    sync = f"; its vertical sync could not be verified in {counted(unverified, 'run')}" if unverified else ""
    yield f"The screen ran at {span([screen.refresh_hz for screen in screens], 1)} Hz{sync}."
    if frames := sum(each.frames for each in facts):
        yield f"Of {frames:,} frames in trials, {sum(each.dropped_frames for each in facts):,} were dropped."
    delays_ms = [1000 * each.delay_s for each in facts if each.delay_s is not None]
    if len(delays_ms) == len(facts):
        yield f"Onsets were corrected for a delay of {span(delays_ms, 1)} ms from flip to light (by photodiode)."
    else:
        yield "Onsets are the flips of first frames; the screen's own delay was not measured for every run."


def _analysis(results: Sequence[Result], procedures: Sequence[Procedure]) -> Iterator[str]:
    ways: dict[tuple[bool, bool, str], list[Score]] = {}
    descriptions: dict[tuple[str, str], str | None] = {}
    for result in results:
        if score := result.score:
            descriptions[score.paradigm, score.method] = result.description
            ways.setdefault((result.exploratory, result.is_live, score.method), []).append(score)
    for number, ((exploratory, _, method), scores) in enumerate(ways.items()):
        opening = "In an exploratory analysis, trials" if exploratory else "Trials"
        description = descriptions.get((scores[0].paradigm, method))
        also = "also " if number > 0 else ""
        yield (
            f"{opening} were {also}classified by the method “{method}”"
            + (f": {description}" if description else "")
            + "."
        )
        yield from _how(scores, procedures)
    scores = [score for each in ways.values() for score in each]
    if scores:
        counts = span([score.independent_trials for score in scores], 0)
        yield f"Accuracy is the share of correct answers among the {counts} scored trials, missed ones included."
        if all(score.auc for score in scores):
            yield (
                "Single trials were judged by the area under the ROC curve (AUC), with an interval from DeLong's "
                "variance and a one-sided Mann–Whitney test, whose variances were doubled if cross-validated. "
                f"A result is above chance at p < {SIGNIFICANT}, with no correction for multiple tests."
            )
    if scores and not all(score.auc for score in scores):
        if any(score.split_s for score in scores):
            yield "Where trials were cut up, intervals come from resampling whole trials, p-values from permuting them."
        if not all(score.split_s for score in scores):
            yield "Intervals are exact (Clopper–Pearson), and p-values are one-sided binomial over the answered trials."
        yield (
            f"A result is above chance at p < {SIGNIFICANT}, or p < {SIGNIFICANT_ACROSS_FOLDS} if cross-validated, "
            "with no correction for multiple tests. "
            "The transfer rate is Wolpaw's, with the gaps counted."
        )
    if any(result.keys for result in results):
        yield "Reaction times run from the onset to the first key, and include the keyboard's own delay."
    if any("characters_per_min" in score.details for score in scores):
        yield "Typing speed counts the correct characters that stood at the end, with every gap and correction timed."
    own = {result.run_names or (result.subject,): result for result in reversed(results)}.values()
    if marks := [one.mark for result in own for one in result.marks]:
        channels = sum(bool(mark.channel) for mark in marks)
        kinds = [
            (len(marks) - channels, "stretch of signal", "stretches of signal"),
            (channels, "channel of a run", "channels of runs"),
        ]
        marked = listed([f"{count} {one if count == 1 else many}" for count, one, many in kinds if count])
        yield (
            f"After the recording, {marked} {'was' if len(marks) == 1 else 'were'} marked as bad and left out. "
            "Leaving out hard trials flatters a result, so the scores are also given without the marks."
        )
    trials, runs = sum(len(r.excluded_trials) for r in own), sum(len(r.excluded_runs) for r in own)
    if trials or runs or any(score.excluded for score in scores):
        excluded = ([counted(runs, "run")] if runs else []) + ([f"{counted(trials, 'trial')}"] if trials else [])
        yield f"The exclusions{f' ({listed(excluded)})' if excluded else ''} are listed with their reasons."
    elif not marks:
        yield "No run was excluded, and no trial was marked as damaged."


def _how(scores: Sequence[Score], procedures: Sequence[Procedure]) -> Iterator[str]:
    recorded = {name for each in procedures for name in each.channels}
    event = "flash" if any(each.has_flashes for each in procedures) else "onset"
    channels = _distinct(name for score in scores for name in score.channels)
    used = [listed(channels) if len(channels) <= _MOST_LISTED else f"{len(channels)} electrodes"] if channels else []
    used = ["all electrodes"] if len(channels) > 1 and set(channels) == recorded else used
    windows = [score.window_s for score in scores if score.window_s]
    if windows:
        start, end = (span([window[side] for window in windows], 2, "–") for side in (0, 1))
        used.append(f"from {start} to {end} s after each {event}")
    if splits_s := [score.split_s for score in scores if score.split_s]:
        used.append(f"in pieces of {span(splits_s, 2)} s")
    if used:
        fewer = " (fewer for some subjects)" if any(len(score.channels) < len(channels) for score in scores) else ""
        yield f"The method used {used[0]}{fewer}{''.join(f', {words}' for words in used[1:])}."
    counts = Counter(score.validation for score in scores)
    for validation, count in counts.items():
        share = f" ({count} of {len(scores)} results)" if len(counts) > 1 else ""
        yield f"{_VALIDATIONS.get(validation, f'The validation was “{validation}”')}{share}."


def _software(results: Sequence[Result], procedures: Sequence[Procedure], measuring: Sequence[str]) -> Iterator[str]:
    facts = [each.run.facts for each in procedures if each.run.facts.original_sha256 is None]
    live = {name for result in results if result.is_live for name in result.libraries}
    unused = {"system", *(name for name in _DECODING_LIBRARIES if name not in live)}
    unused |= set() if any(each.screen and each.screen.driver != "null" for each in facts) else {_DRAWING_LIBRARY}
    programs = _distinct(f"{n} {version}" for each in facts for n, version in each.software.items() if n not in unused)
    systems = _distinct(each.software.get("system") for each in facts)
    where = f" on {listed(systems)}" if systems else ""
    recorded = f"Runs were made{where} with {listed(programs)}, and" if programs else "Runs were"
    offline = _distinct(name for result in results if not result.is_live for name in result.libraries)
    present = [f"eeg-runner {__version__}", *map(_with_version, _distinct((*_ANALYSED_WITH, *offline, *measuring)))]
    yield f"{recorded} analysed with {'the same' if set(present) <= set(programs) else listed(present)}."
    if seeds := _distinct(None if each.seed is None else str(each.seed) for each in facts):
        few = len(seeds) <= _MOST_LISTED
        which = f"the seed{'s' if len(seeds) > 1 else ''} {listed(seeds)}" if few else "the seed listed with each run"
        yield f"Any random order and jitter came from {which}."


def _with_version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return package
