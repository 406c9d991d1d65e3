"""The state machine over the plan."""
