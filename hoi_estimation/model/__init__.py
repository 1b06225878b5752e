"""The body, the tool, the camera, and the values that pass between stages."""
