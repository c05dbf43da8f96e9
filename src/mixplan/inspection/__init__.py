"""The commands that question finished results: `why`, `verify`, `diff` and the archive."""
