"""The subject's display, the kinds of stimulus, sound and triggers."""
