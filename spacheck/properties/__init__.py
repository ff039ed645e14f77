"""What each property means, said once, for the search, the solver and replay alike."""
