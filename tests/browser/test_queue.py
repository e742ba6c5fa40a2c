from playwright.sync_api import expect

from benchmarks.socket_visitor import socket_visitor


def test_a_long_run_waits_in_line_until_the_visitor_ahead_leaves(patient_server, visit):
    long_run = "problem=d8&generations=10000&seed="
    with socket_visitor(patient_server.url) as ahead:
        ahead.open("", long_run + "1")
        ahead.wait_for("The run is computing")
        page = visit(f"{patient_server.url}/?{long_run}2")
        expect(page.get_by_text("Waiting for the server: number 1 in line")).to_be_visible()
        with socket_visitor(patient_server.url) as light:
            light.open("", "problem=key4&seed=3")
            assert light.wait_for("4 of 4 optima")
        expect(page.get_by_text("number 1 in line")).to_be_visible()
    expect(page.get_by_text("Computed ")).to_be_visible(timeout=15_000)
