"""image, keypoints -> endpoints."""

from hoi_estimation.nodes.endpoints_and_contacts import EndpointsAndContacts


class EndpointDetector(EndpointsAndContacts):
    """For a rig whose contacts come from elsewhere."""

    outputs = ("endpoints",)
