"""Training the networks that read a person's motion: contacts, and the 3D first guess."""
