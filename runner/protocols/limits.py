"""How large a protocol may be. Each limit lies far above real use, and is refused before it costs time."""

MOST_BYTES = 1_000_000
MOST_LINES = 20_000
MOST_DEPTH = 50
MOST_VALUES = 50_000
"""In one file, with every alias and parameter written out."""
MOST_VALUES_IN_ALL = 120_000
"""With every table and other protocol counted each time that it is used."""
MOST_STEPS = 50_000
MOST_ROWS = 5_000
MOST_USES = 100
MOST_KEYS = 100
MOST_LETTERS = 500
"""Of one `spell` step."""
LONGEST_TEXT = 20_000
"""In characters. A longer one fits no laptop's screen, even in the smallest letters."""
LONGEST_S = 24 * 3600.0
"""Of any one duration."""
