"""What a `Search` is made of, gathered so that it is imported with the first search."""

from kbbbc_core.search.restricted.local import region_of
from kbbbc_core.search.surveys.schedule import Schedule
from kbbbc_core.search.surveys.survey import Round, Survey
from kbbbc_core.search.zoom.catalogue import Optimum
from kbbbc_core.search.zoom.examiner import Examiner
from kbbbc_core.search.zoom.ties import Ties

__all__ = ["Examiner", "Optimum", "Round", "Schedule", "Survey", "Ties", "region_of"]
