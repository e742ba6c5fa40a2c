"""Tune: compare settings side by side, and sweep them across seeds."""

from pages.widgets.navigation import go_through_app

go_through_app()

from pages.widgets.comparison import show_comparison
from pages.widgets.layout import claim, start_page
from pages.widgets.presets import TUNE
from pages.widgets.sidebar import settings_sidebar
from pages.widgets.sweeping import show_sweep

start_page(
    "Too few clusters lose optima; too many only cost more",
    "The paper advises k = 2·m·d and n = 20·k. Here is what happens on either side of that.",
)
choices = settings_sidebar(TUNE)
show_comparison(choices)
claim(
    "Past a point, more evaluations buy no more optima",
    "One run is luck. A sweep runs every setting on several seeds and finds the cheapest that is "
    "good enough. What it does not vary comes from the sidebar.",
)
show_sweep(choices)
