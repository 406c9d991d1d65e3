"""Run EEG experiments from the terminal."""
