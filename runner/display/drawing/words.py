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
    "choose": "Choose with the number keys, the arrow keys or the mouse",
    "your_answer": "Your answer:",
    "confirm": "Enter confirms",
    "progress": "Done so far:",
}
