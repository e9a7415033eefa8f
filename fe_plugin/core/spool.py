"""The steps that a long analysis keeps, in a temporary file once they are large."""

import tempfile
import threading
import weakref

import numpy as np

from fe_plugin.core.arrays import Numbers

_IN_MEMORY = 2**24  # bytes


class Spool:
    """A list of arrays that all have the shape and type of the first."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 (closed with the spool)
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._like: Numbers = np.zeros(0)

    def append(self, array: Numbers) -> None:
        self._like = np.broadcast_to(np.zeros((), array.dtype), array.shape)
        self._file.write(np.ascontiguousarray(array).tobytes())

    def __getitem__(self, k: int) -> Numbers:
        with self._lock:
            self._file.seek(k * self._like.nbytes)
            data = self._file.read(self._like.nbytes)
        return np.frombuffer(data, self._like.dtype).reshape(self._like.shape)
