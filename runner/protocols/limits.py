"""How large a protocol may be. Each limit lies far above real use, and is refused before it costs time."""

MOST_BYTES = 1_000_000
MOST_DEPTH = 50
MOST_VALUES = 100_000
"""In one file, with every alias and parameter written out."""
MOST_STEPS = 50_000
MOST_ROWS = 5_000
MOST_USES = 100
LONGEST_S = 24 * 3600.0
"""Of any one duration."""
