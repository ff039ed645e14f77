"""A report as a file for another program. A format is one module and one line in `table`."""
