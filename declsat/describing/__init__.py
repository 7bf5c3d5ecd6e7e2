"""What a log holds, and how it was read."""
