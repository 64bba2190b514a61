# Hardware fails. With a whole node down no track can be fixed, so a good scheduler spends the
# other receivers on surveys, and catches up on the tracks afterwards.
version: 1
name: node_outage
plans: 100

generate: {utilization: 1.6, track_share: 0.5, tracks: 30, surveys: 6}

# Nodes and receivers are counted from 1. A request tells the scheduler which are working.
faults:
  - {node: 2, from: 60 s, until: 100 s}                      # the whole node
  - {node: 1, receiver: 2, from: 150 s}                      # one receiver, for good
  - {node: 4, receiver: 1, mean_up: 50 s, mean_down: 6 s}    # a loose cable: random outages

expect: {theta_max: 0.55, deadline_misses_max: 0}
