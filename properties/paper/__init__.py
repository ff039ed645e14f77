"""Each claim of the paper as an experiment. The tests and reports/paper_audit.md both run these."""
