"""Code-modulated visual evoked potentials."""
