"""From a phase to pixels."""
