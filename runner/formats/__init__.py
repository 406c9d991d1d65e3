"""Bytes to arrays and back: serial packets, EDF, BrainVision, XDF and text tables."""

from runner.formats.folders import find_recordings, subject_of
from runner.formats.options import ReadOptions
from runner.formats.reading import read_recording

__all__ = ["ReadOptions", "find_recordings", "read_recording", "subject_of"]
