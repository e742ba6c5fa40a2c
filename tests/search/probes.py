def served(probe, cost):
    try:
        points = next(probe)
        while True:
            points = probe.send(cost(points))
    except StopIteration as end:
        return end.value
