"""The one way to fix a plan's fleet and operate it."""
