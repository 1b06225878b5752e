"""A box, which has no ends to detect: it is found as what moves with the hands."""
