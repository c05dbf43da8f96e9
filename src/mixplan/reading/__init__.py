"""Turns files, as people really save them, into cells that know their place."""
