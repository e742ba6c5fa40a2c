"""What the player is told, whether it is live or in an exported file."""

from dataclasses import asdict, dataclass

from kbbbc_core.analysis import Cause
from kbbbc_core.plots.losses import describe_loss
from kbbbc_core.plots.player_data import COLOURS, Data, history_data, problem_data
from pages.widgets.jobs import Ticket
from pages.widgets.turns import poll_seconds, waiting_words


@dataclass(frozen=True)
class Lane:
    """One picture of the player. All lanes show the same problem, on one timeline."""

    ticket: Ticket
    label: str = ""


def scene_data(lanes: list[Lane], known: list[int]) -> Data:
    """`known` is how many generations of each lane's history the player already has."""
    places = [lane.ticket.job.place for lane in lanes if lane.ticket.running]
    return {
        "colours": COLOURS,
        "pollSeconds": poll_seconds(min(places, default=0)),
        "problem": problem_data(lanes[0].ticket.job.recording.run.problem),
        "lanes": [_lane_data(*pair) for pair in zip(lanes, known, strict=True)],
    }


def _lane_data(lane: Lane, known: int) -> Data:
    ticket = lane.ticket
    recording, available = ticket.job.recording, ticket.available
    losses = [] if ticket.seen_running or ticket.job.error else ticket.job.losses(available)
    return {
        "label": lane.label,
        "settings": asdict(recording.run.settings),
        "population": recording.run.settings.population,
        "available": available,
        "running": ticket.seen_running,
        "stopped": ticket.stopped_at is not None,
        "secondsLeft": ticket.job.seconds_left(),
        "waiting": waiting_words(place) if (place := ticket.job.place) else "",
        "history": history_data(recording, min(known, available), available),
        "losses": [
            {
                "generation": loss.generation,
                "failure": loss.cause is Cause.FAILURE,
                "merged": loss.merged_cluster,
                "split": loss.split_clusters,
                "text": describe_loss(recording.run.problem, loss),
            }
            for loss in losses
            if loss.generation
        ],
    }
