"""The `webcomm` command. Each command opens the store, calls the library and prints."""
