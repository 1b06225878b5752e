"""From a person's motion to a robot's."""
