"""The ground truth of a run: which targets exist, where they are, and when they transmit.

A `Scenario` goes in, and with its seed every random process in it is drawn. Out comes a
`GroundTruth`, from which the world scores plans and the bound is computed. No scheduler sees it,
and no draw depends on what a scheduler does. Read `ground_truth.py` first.

    arrivals                      tracks that come and go as a Poisson process
    traffic                       random paths for drawn tracks
    trajectory                    a target's position in each step, and the nodes that it reaches
    signals/                      the steps in which each emitter and channel is on air
    task_warnings, site_warnings  what is legal in a scenario, but probably not meant
    terrain_warnings              the same, where it does not fit its terrain
"""
