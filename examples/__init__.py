"""From videos to a policy that moves a simulated robot. See docs/datasets.md."""
