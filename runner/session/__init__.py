"""The engine, the recorder, live decoding and the wiring of the processes."""
