import gzip

from pages.widgets.assets import zipped_plotly


def test_this_plotly_is_sent_with_its_kinds_of_trace_left_for_later():
    assert gzip.decompress(zipped_plotly()).count(b".unready=[") == 1
