"""Each section of a protocol's file, read and checked."""
