"""What a user gets: brackets, each command's result, and how it describes itself."""
