"""What to tell whoever has made a public copy."""

from pathlib import Path

from runner.core.wording import counted, first_few
from runner.sharing.public_copy import Published
from runner.storage.dataset import Dataset
from runner.storage.integrity.audit import find_notes

_MOST_NAMED = 6


def export_headline(published: Published, folder: Path) -> str:
    subjects = {run.key.subject for run in published.runs}
    runs = counted(len(published.runs), "simulated run" if published.simulated else "run")
    return f"Wrote {runs} of {counted(len(subjects), 'subject')} to {folder}"


def export_notes(dataset: Dataset, published: Published) -> list[str]:
    lines = find_notes(dataset)
    if published.code.files:
        lines.append("It carries these files. Check that you may publish each:")
        lines += [f"  {name}" for name in published.code.files]
    for reason, names in published.left_out.items():
        lines.append(f"Left out ({reason}): {first_few(names, _MOST_NAMED)}")
    lines += published.code.remarks
    if published.spelt_freely:
        lines.append(
            f"The EEG of {counted(len(published.spelt_freely), 'run')} with free spelling may still give the text "
            "away to a decoder. To leave such a run out, use --task, or exclude it with: eegrun amend"
        )
    if any(run.facts.original_sha256 for run in published.runs):
        lines.append("Imported runs keep their annotations. Check that none in events.tsv holds a name or a date.")
    lines.append("Describe the study in README.md, and put Authors and License in dataset_description.json.")
    return lines
