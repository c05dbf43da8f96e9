"""The record of each step, and the way from a result back to its inputs."""
