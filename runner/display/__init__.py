"""The subject's display: its window, timing, drawing, sound, LED and triggers."""

import os

# pygame greets on stdout when it is imported, and stdout belongs to results.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
