"""The parts of scripts/cts.py."""
