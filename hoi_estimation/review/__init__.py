"""What was assumed, and which frames not to trust."""
