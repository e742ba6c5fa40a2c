def served(probe, cost):
    points = next(probe)
    try:
        while True:
            points = probe.send(cost(points))
    except StopIteration as end:
        return end.value
