"""Method: the five-minute lesson."""

from pages.widgets.navigation import go_through_app

go_through_app()

from pages.widgets.layout import start_page
from pages.widgets.lesson import show_lesson

start_page(
    "k-BBBC in five minutes",
    "Many problems have several good answers, and the best on paper is not always the one you can "
    "build. Multimodal optimisation looks for all of them in one run.",
)
show_lesson()
