"""find_optima: the search that needs no m. It is an extension, not part of the paper."""

from kbbbc_core.search.result import SearchResult
from kbbbc_core.search.solver import Search

__all__ = ["Search", "SearchResult"]
