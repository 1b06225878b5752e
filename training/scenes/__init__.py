"""Synthetic scenes: rendered people and tools, with their true motion, contacts and forces."""
