# Every key that release 0.3.0 added to version 1, but for the terrain's `files` and `elevation`.
version: 1
name: everything
seed: 5
plans: 4
system:
  terrain: {synthetic: {relief: 600 m, seed: 3}, k_factor: 1.2}
  sites:
    - {name: centre, lat: 50.0, lon: 15.0, mast: 200}
    - {name: north, lat: 50.1, lon: 15.0, mast: 200}
    - {name: east, lat: 49.95, lon: 15.15, mast: 20}
    - {lat: 49.95, lon: 14.85, height: 900}
  steps_per_plan: 4
  plan_duration: 1 s
  fix_nodes: 3
  timing_bias: 20 ns
  sensitivity: -90 dBm
drawn_for: {nodes: 3, receivers_per_node: 1, heard_width: 100, centre: {lat: 50.02, lon: 15}}
scheduler: {name: sweep, deadline: 60 s}
faults:
  - {node: north, from: 2, until: 2.6}
generate:
  utilization: 0.3
  tracks: 2
  surveys: 0
  band: [1000, 1400]
  traffic: {kind: agile, range: [5 km, 20 km], height: [50, 300], height_above: ground, goal: 0.2, eirp: 60 dBm}
tracks:
  - id: helicopter
    goal: 0.5
    height_above: ground
    height_error: 50 m
    accuracy: 300 m
    path: [[0 s, 50.03, 15.02, 600], [200 s, 50.1, 15.1, 600]]
    emitters: [{band: [1010, 1020]}]
surveys:
  - {id: s, band: [1000, 1500], goal: 0.5}
