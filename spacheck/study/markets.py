"""The markets of the study."""
