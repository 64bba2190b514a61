# Every key of version 1.
version: 1
name: everything
seed: 5
plans: 4
system:
  nodes: 2
  receivers_per_node: 2
  steps_per_plan: 4
  plan_duration: 1 s
  shapes: [{min: 10, max: 100, step: 5}, [100, 100, 100]]
  tuning_range: [20, 18000]
scheduler:
  name: sweep
  deadline: 2 s
  on_miss: idle
  options: {}
  slowdown: 2
  latency: {min: 0.1, max: 0.5}
  hang_after: 60
  startup_timeout: 120
discovery: survey
drop_after: 2 s
expect: {theta_max: 9, deadline_misses_max: 0}
faults:
  - {node: 1, receiver: 2, from: 1, until: 1.3}
  - {node: 2, mean_up: 3, mean_down: 0.2}
generate: {utilization: 0.5, track_share: 0.5, tracks: 2, surveys: 2, band: [1000, 1400]}
arrivals:
  rate: 1
  lifetime: {mean: 3}
  band: [1000, 1400]
  goal: [0.1, 0.4]
  width: [1, 10]
  emitters: [1, 2]
  max_bandwidth: 100
  weight: 2
  on_air: {mean_on: 0.5, mean_off: 0.5}
tracks:
  - id: t
    goal: 0.5
    weight: 3
    appear: 0.1
    vanish: 3.9
    emitters:
      - {band: [1010, 1020], max_bandwidth: 50, appear: 0.2, vanish: 3, on_air: [[0, 1], [2, 4]]}
      - {band: [1210, 1220], on_air: {period: 1, duration: 0.3, phase: 0.1}}
surveys:
  - {id: s, band: [1300, 1500], goal: 0.9, weight: 0.5, appear: 1, vanish: 3}
