# A network in the mountains. Six sites stand on summits that `twin site` chose. Ridges still hide the
# low flyers from many of them, so the nodes that can make a fix keep changing. The terrain is
# synthetic, and needs no download. Try --report for a map, and see what the sites see with
#   twin coverage scenarios/mountains.yaml --height 150 --above ground --out coverage.html
version: 1
name: mountains
plans: 60
scheduler: shortfall

system:
  nodes: 6
  receivers_per_node: 1
  fix_nodes: 3
  timing_noise: 20 ns
  terrain:
    synthetic: {relief: 2000 m, seed: 1}
  sites:
    - {name: centre, lat: 46.7344, lon: 8.6387, mast: 20}
    - {name: summit, lat: 46.8731, lon: 8.6524, mast: 20}
    - {name: shoulder, lat: 46.834, lon: 8.668, mast: 20}
    - {name: south, lat: 46.5098, lon: 8.7266, mast: 20}
    - {name: south-east, lat: 46.4766, lon: 8.9512, mast: 20}
    - {name: south-west, lat: 46.543, lon: 8.459, mast: 20}

generate:
  tracks: 27
  surveys: 0
  band: [2 GHz, 14 GHz]
  traffic:
    # Helicopters, which follow the ground and pass behind ridges.
    - {share: 3, height: [150 m, 500 m], height_above: ground, speed: [40, 70], range: [0, 18 km],
       goal: [0.05, 0.12], accuracy: 300 m, height_error: 50 m}
    # Fast jets, which turn hard, a little higher up.
    - {kind: agile, share: 1, height: [300 m, 1000 m], height_above: ground, range: [0, 30 km],
       goal: [0.1, 0.2], accuracy: 1000 m, height_error: 100 m}
    # Airliners, which every site sees.
    - {share: 2, range: [0, 60 km], goal: [0.03, 0.1], accuracy: 400 m, height_error: 100 m}

surveys:
  - {id: S and C, band: [2 GHz, 8 GHz], goal: 0.05}
  - {id: X and Ku, band: [8 GHz, 14 GHz], goal: 0.05}

expect: {theta_max: 2.0, deadline_misses_max: 0}
