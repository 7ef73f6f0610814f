"""One file a command. Each is found by `Result.command`, and defines `REPORT`."""
