"""The one error of this package."""


class FileError(ValueError):
    """A file, or a choice about one, cannot be used. The message names the file, the place and the remedy."""
