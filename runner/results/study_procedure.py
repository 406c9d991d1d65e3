"""How a study really went: who came, in which groups and in which orders."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from runner.protocols.studies.plan import StudyPlan
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.studies import PartNote, participation, study_history, subject_groups


@dataclass(frozen=True)
class StudyProcedure:
    plan: StudyPlan
    simulated: bool
    visits: dict[str, int]
    """How many each subject has made."""
    groups: Counter[str]
    """Subjects with no group count under the empty name."""
    orders: dict[int, Counter[tuple[str, ...]]]
    """By visit, how many subjects began these tasks in this order. A published copy has no times to tell it by."""
    notes: list[PartNote]
    versions: int

    @classmethod
    def of(cls, dataset: Dataset, plan: StudyPlan, runs: Sequence[StoredRun]) -> "StudyProcedure | None":
        """Of the runs on people, if there are any, or else of the simulated ones."""
        runs = [run for run in runs if run.facts.task in plan.tasks]
        simulated = all(run.facts.simulated for run in runs)
        if not (runs := [run for run in runs if run.facts.simulated == simulated]):
            return None
        sessions: dict[tuple[str, int], list[StoredRun]] = {}
        for run in sorted(runs, key=lambda run: run.started_s):
            sessions.setdefault((run.facts.subject, run.key.visit), []).append(run)
        orders: dict[int, Counter[tuple[str, ...]]] = {}
        for (_, visit), own in sessions.items() if all(run.facts.started for run in runs) else ():
            orders.setdefault(visit, Counter())[tuple(dict.fromkeys(run.facts.task for run in own))] += 1
        visits, groups = Counter(subject for subject, _ in sessions), subject_groups(dataset)
        notes = [note for code in visits for note in participation(dataset, code).notes]
        return cls(
            plan,
            simulated,
            visits,
            Counter(groups.get(code, "") for code in visits),
            dict(sorted(orders.items())),
            [note for note in notes if note.simulated == simulated],
            len(study_history(dataset).of_kind(simulated)),
        )
