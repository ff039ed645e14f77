"""`assert_holds`, which an exported test calls."""
