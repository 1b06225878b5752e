"""The hoi command, one file a subcommand."""
