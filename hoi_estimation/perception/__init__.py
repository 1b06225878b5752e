"""From images to keypoints, tool endpoints and contact states."""
