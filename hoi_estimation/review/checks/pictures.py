"""What the pictures alone tell."""

from collections.abc import Iterator

from hoi_estimation.perception.camera.footage_watch import PICTURE_LIMITS, FootageWatch
from hoi_estimation.review.finding import Finding
from hoi_estimation.review.record import Record
from hoi_estimation.review.stretches import around, noticed_gaps


def pictures(record: Record, watch: FootageWatch) -> Iterator[Finding]:
    """Darkness, stalls, cuts, and a camera that zooms, cannot be followed or is not as given."""
    yield Finding(
        "dark",
        record.lasting(watch.dark),
        "The picture is very dark in {where}. Brighten the clip, or film in more light.",
    )
    yield Finding(
        "stalled",
        noticed_gaps(watch.repeated, record.time),
        "The recorder repeats one picture in {where}, so the motion and the forces there are "
        "guesses. Use the original recording, if there is one.",
    )
    yield Finding(
        "cut",
        around(watch.cuts, record.time, PICTURE_LIMITS.aftermath),
        "There is a cut in {where}, but all frames share one camera and ground. "
        "Run each shot apart with --start and --end.",
    )
    yield Finding(
        "moving_camera",
        around(watch.moving, record.time, PICTURE_LIMITS.aftermath),
        "The camera is moving in {where}, and the background is too blurred or blank to tell how. "
        "Give --camera-path, or choose with --start and --end.",
    )
    yield Finding(
        "camera_mismatch",
        watch.mismatched,
        "The background does not move as the camera's given poses say in {where}. Check that they "
        "are the camera's in the world and not the inverse, of its optical frame, and on the "
        "clip's clock.",
    )
    yield Finding(
        "zoom",
        watch.zooming,
        "The camera zooms in {where}, which is taken for its coming nearer. "
        "Choose with --start and --end.",
    )
