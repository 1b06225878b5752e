"""Synthetic scenes, and the scripts that make each shipped weight file."""
