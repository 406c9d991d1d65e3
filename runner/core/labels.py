"""When two spellings of a trial's label are the same."""

import re


def label_key(label: str) -> str:
    """The form in which `Eyes open`, `eyes-open` and `eyes_open` are equal."""
    return re.sub(r"[\s_]+|(?<=\w)-", "", label.casefold())
