"""What the display says to the subject by itself. A protocol's `texts` replace these."""

DEFAULT_TEXTS = {
    "paused": "Paused",
    "wait": "One moment, please",
    "rest": "Rest",
    "press_key": "Press a key to go on",
    "correct": "Correct",
    "wrong": "Wrong",
    "missed": "No answer",
    "too_slow": "Too slow",
}
