"""image, keypoints -> contacts."""

from hoi_estimation.nodes.endpoints_and_contacts import EndpointsAndContacts


class ContactRecognizer(EndpointsAndContacts):
    """It finds the tool too, for itself, to tell a grip on it from one on a fixed support."""

    outputs = ("contacts",)
