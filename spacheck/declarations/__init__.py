"""What a target says of itself."""
