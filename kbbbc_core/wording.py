"""Numbers as people read them."""


def percent(share: float) -> str:
    return f"{share:.1%}".replace(".0%", "%")


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
