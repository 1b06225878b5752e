"""One standard deviation of every force, torque and position, calibrated on measured ones."""
