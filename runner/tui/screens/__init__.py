"""The console's screens, in the order of a session: home, subject, rig, protocols, signal check, run, results."""
