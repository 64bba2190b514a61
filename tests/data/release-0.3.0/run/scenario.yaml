# The scenario of this run, with flags applied and generated tasks written out.
# A bare frequency is MHz and a bare time is seconds.
version: 1
name: everything
seed: 5
plans: 4

system:
  nodes: 4
  receivers_per_node: 2
  steps_per_plan: 4
  plan_duration: 1
  shapes:
  - {min: 10, max: 100, step: 1}
  - [100, 100, 100]
  fix_nodes: 3
  sites:
  - {name: centre, lat: 50.0, lon: 15.0, mast: 200.0}
  - {name: north, lat: 50.1, lon: 15.0, mast: 200.0}
  - {name: east, lat: 49.95, lon: 15.15, mast: 20.0}
  - {lat: 49.95, lon: 14.85, height: 900.0}
  sensitivity: -90.0
  timing_bias: 20 ns
  terrain:
    synthetic: {relief: 600.0, seed: 3}
    k_factor: 1.2

scheduler: {name: sweep, deadline: 60}

faults:
- {node: north, from: 2, until: 2.6}

drawn_for:
  nodes: 3
  receivers_per_node: 1
  heard_width: 100
  centre: {lat: 50.02, lon: 15.0}

surveys:
  - {id: s, goal: 0.5, band: [1000, 1500]}

tracks:
  - id: helicopter
    goal: 0.5
    height_error: 50.0
    accuracy: 300.0
    height_above: ground
    emitters:
      - {band: [1010, 1020]}
    path:  # time, latitude, longitude, height
      - [0, 50.03, 15.02, 600.0]
      - [200, 50.1, 15.1, 600.0]
  - id: t1
    goal: 0.2
    kind: agile
    height_above: ground
    emitters:
      - {band: [1354, 1385], max_bandwidth: 87, eirp: 60.0}
      - {band: [1124, 1167], max_bandwidth: 100, eirp: 60.0}
    path:  # time, latitude, longitude, height
      - [0, 49.9049152, 15.0170416, 205.0]
      - [7.495, 49.9228403, 15.0310072, 205.0]
  - id: t2
    goal: 0.2
    kind: agile
    height_above: ground
    emitters:
      - {band: [1258, 1274], max_bandwidth: 100, eirp: 60.0}
    path:  # time, latitude, longitude, height
      - [0, 49.9899977, 15.1197058, 254.0]
      - [31.986, 49.9229463, 15.1755318, 254.0]
