"""From a checked protocol to its plan: the order of trials, the outline, and the staging for one screen."""
