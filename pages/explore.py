"""Explore: one run, step by step."""

from pages.widgets.navigation import start_page
from pages.widgets.player import Lane, player
from pages.widgets.results import finished_result, show_result
from pages.widgets.sidebar import settings_sidebar

start_page(
    "Find many optima at once",
    "k-BBBC scatters points, clusters them, keeps each cluster's best and scatters again, "
    "a little less each time, until every optimum has its own crowd.",
)
(ticket,) = player([Lane(settings_sidebar())])
if result := finished_result(ticket):
    show_result(result)
