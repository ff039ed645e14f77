"""The one road: a `Run` goes through its phases, and `decide()` turns evidence into results."""
