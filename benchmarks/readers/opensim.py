"""OpenSim reads every file of an export: python -m benchmarks.readers.opensim FOLDER"""

import sys
from pathlib import Path

import numpy as np
import opensim

BODIES = ("calcn_r", "calcn_l", "hand_r", "hand_l", "tibia_r", "tibia_l", "torso")


def check_markers(path: Path) -> int:
    """With the reader of inverse kinematics and that of the scale tool. Returns the frames."""
    table, legacy = opensim.TimeSeriesTableVec3(str(path)), opensim.MarkerData(str(path))
    assert table.getTableMetaDataAsString("Units") == "mm"
    assert table.getNumRows() == legacy.getNumFrames()
    assert len(set(table.getColumnLabels())) == legacy.getNumMarkers()
    return int(table.getNumRows())


def check_loads(path: Path) -> float:
    """Bind the loads to a model. Returns how far what it applies is from the table, at most."""
    model = opensim.Model()
    for name in BODIES:
        body = opensim.Body(name, 1, opensim.Vec3(0), opensim.Inertia(1))
        model.addBody(body)
        model.addJoint(opensim.FreeJoint(f"to_{name}", model.getGround(), body))
    loads = opensim.ExternalLoads(str(path), True)
    model.addModelComponent(loads)
    model.initSystem()

    table, errors = opensim.TimeSeriesTable(str(path.with_suffix(".mot"))), []
    for load in map(loads.get, range(loads.getSize())):
        for prefix, applied in (
            (load.getForceIdentifier(), load.getForceAtTime),
            (load.getPointIdentifier(), load.getPointAtTime),
            (load.getTorqueIdentifier(), load.getTorqueAtTime),
        ):
            written = [table.getDependentColumn(prefix + axis).to_numpy() for axis in "xyz"]
            found = [applied(time).to_numpy() for time in table.getIndependentColumn()]
            errors.append(np.abs(np.transpose(written) - found).max())
    return float(np.max(errors))


def main(folder: Path) -> None:
    """Check each episode's files."""
    opensim.Logger.removeFileSink()
    opensim.Logger.setLevelString("error")
    frames = [check_markers(path) for path in folder.glob("*.trc")]
    errors = [check_loads(path) for path in folder.glob("*.xml")]
    assert len(errors) >= len(frames) > 0
    assert np.max(errors) < 1e-3
    print(f"OpenSim {opensim.GetVersion()}: {len(frames)} marker files with {sum(frames)} frames")
    print(f"{len(errors)} ExternalLoads files, applied as written to within {max(errors):.0e}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
