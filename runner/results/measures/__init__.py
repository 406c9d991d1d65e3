"""Measures: a number for each subject and condition, from the signal, the score, the keys and the questions."""
