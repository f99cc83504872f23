"""Runs each piece of lobnb's work beside its peer, for `make bench`."""
