"""Results on disk: writing them whole or not at all, and opening them again."""

from fe_io.store.folder import ResultFolder, write_outcome
from fe_io.store.names import check_names
from fe_io.store.reading import StoredResults, open_outcome, open_results
from fe_io.store.tables import write_table
from fe_io.store.vtu import write_grid

__all__ = [
    "ResultFolder",
    "StoredResults",
    "check_names",
    "open_outcome",
    "open_results",
    "write_grid",
    "write_outcome",
    "write_table",
]
