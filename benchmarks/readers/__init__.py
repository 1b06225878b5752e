"""Exports, opened by the programs that they are for.

Each check runs in an environment of its own, without this package: see docs/datasets.md.
"""
