"""A subject's code, and the name of a run."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from runner.core.errors import InputError
from runner.core.labels import bids_label

_CODE = re.compile(r"[^\W_][\w .-]{0,39}")
_RUN = re.compile(r"sub-([0-9A-Za-z]+)_ses-(\d+)_task-([0-9A-Za-z]+)_run-(\d+)")


def is_subject_folder(name: str) -> bool:
    return re.fullmatch("sub-[0-9A-Za-z]+", name) is not None


def subject_code(text: str) -> str:
    """The code as it is kept: `sub-01` is `01`."""
    code = re.sub("^sub-", "", text.strip(), flags=re.IGNORECASE)
    if not _CODE.fullmatch(code) or not bids_label(code):
        raise InputError(
            f"{text!r} cannot be a subject's code.",
            "Use up to 40 letters, digits, - and _, such as 01 or P7. Never use a person's name.",
        )
    return code


def free_code(known: Iterable[str]) -> str:
    """The number after the highest among the codes."""
    return f"{max((int(code) for code in known if code.isascii() and code.isdigit()), default=0) + 1:02}"


def lookalike(name: str) -> str:
    """The form in which names that are easily confused are equal: `1` and `01`, or `p7` and `P_07`."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", bids_label(name).casefold())


@dataclass(frozen=True, order=True)
class RunKey:
    subject: str
    """The BIDS label, as is `task`."""
    visit: int
    task: str
    run: int

    @classmethod
    def find_in(cls, text: str) -> "RunKey | None":
        match = _RUN.search(text)
        return cls(match[1], int(match[2]), match[3], int(match[4])) if match else None

    def __str__(self) -> str:
        return f"sub-{self.subject}_ses-{self.visit:02}_{self.name_in_visit}"

    @property
    def name_in_visit(self) -> str:
        return f"task-{self.task}_run-{self.run}"

    @property
    def visit_dir(self) -> Path:
        return Path(f"sub-{self.subject}", f"ses-{self.visit:02}")
