"""The experiments of the paper's Section VI. See docs/study.md."""
