"""The subject's language. It is stored with each plan, and applied only when drawing, so it changes no fingerprint."""

from runner.core.models import Stored


def phrase_key(text: str) -> str:
    """Texts match however their lines are broken."""
    return " ".join(text.split())


def may_be_english(text: str) -> bool:
    """A single letter belongs to no language, and a text with accents or in another script is not English."""
    letters = [sign for sign in text if sign.isalpha()]
    return len(letters) > 1 and all(letter.isascii() for letter in letters)


class Translation(Stored):
    code: str = "en"
    name: str = "English"
    caution: str = ""
    """Why it may not be fit for subjects yet."""
    texts: dict[str, str] = {}
    """By the `phrase_key` of the English."""
    keys: dict[str, str] = {}
    """The names of the keyboard's keys."""
    own_file: str | None = None
    """The text of the user's file, if they have one."""

    @property
    def is_english(self) -> bool:
        return self.code == "en"

    def say(self, text: str) -> str:
        """A text with no translation stays as it is written."""
        return self.texts.get(phrase_key(text), text)

    def lacks(self, text: str) -> bool:
        return may_be_english(text) and not self.is_english and phrase_key(text) not in self.texts


ENGLISH = Translation()
