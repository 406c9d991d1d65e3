"""Which phase each frame belongs to, when it is due, and what became of it."""
