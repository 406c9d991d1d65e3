"""The blocks of a processing chain. Each is its options, and makes a processor that holds the state."""
