"""From observations to motion and forces, by optimal control."""
