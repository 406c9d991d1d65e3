"""Looking through a saved run, and marking what is bad in it."""
