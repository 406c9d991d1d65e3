"""A session and its runs: the engine, live decoding and the wiring of the processes."""
