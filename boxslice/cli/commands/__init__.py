"""One file a command. Each is found by its name, and defines `command`."""
