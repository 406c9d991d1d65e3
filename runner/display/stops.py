"""Why the display may blank by itself, and what the operator can do about it."""

from runner.storage.journal.entries import StopReason

STOPS: dict[StopReason, tuple[str, str]] = {
    "flashes": (
        "The screen was blanked, as it was about to flash more than three times in a second.",
        "Make the stimulus smaller, dimmer or slower. Only a subject who has passed the screening may see it as it is.",
    ),
    "keyboard": (
        "The subject's keys do not reach the stimulus window.",
        "Click on that window, and press Enter there.",
    ),
    "graphics": (
        "The stimulus window has lost the graphics card, as happens when the screen is locked or unplugged.",
        "Check that the subject's screen is on, then go on.",
    ),
}
