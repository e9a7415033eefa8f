"""One module for each analysis, with its result class."""
