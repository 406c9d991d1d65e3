"""Whether light flashes: one rule, applied to a plan beforehand and to each frame as it is shown."""
