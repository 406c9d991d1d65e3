"""Leading subjects through a study, and knowing where it stands."""
