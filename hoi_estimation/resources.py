"""Where the files that ship inside the package are."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
TOOLS = DATA / "tools"
ROBOTS = DATA / "robots"
WEIGHTS = DATA / "weights"
SAMPLE = DATA / "sample"
