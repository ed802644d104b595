"""Many settled laps of a growing crack at once, where there is no load interaction."""
