"""Which paths correspond, and what is measured of a pair."""
