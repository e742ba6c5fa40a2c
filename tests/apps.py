"""The app under AppTest."""

from streamlit.testing.v1 import AppTest

from benchmarks.harness import ROOT


def open_app(**link):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update({name: str(value) for name, value in link.items()})
    return settled(app)


def settled(app):
    """Run the script, and again once its runs have ended, as the player would."""
    app.run()
    for ticket in app.session_state["tickets"].values():
        assert ticket.job.ended.wait(120)
    assert not app.run().exception
    return app


def words(app):
    kinds = (app.markdown, app.caption, app.header, app.subheader, app.info, app.warning, app.error)
    return "\n".join(element.value for kind in kinds for element in kind)
