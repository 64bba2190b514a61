# The scenario of this run, with flags applied and generated tasks written out.
# A bare frequency is MHz and a bare time is seconds.
version: 1
name: everything
seed: 5
plans: 4

system:
  nodes: 2
  receivers_per_node: 2
  steps_per_plan: 4
  plan_duration: 1
  shapes:
  - {min: 10, max: 100, step: 5}
  - [100, 100, 100]
  tuning_range: [20, 18000]

scheduler:
  name: sweep
  deadline: 2
  on_miss: idle
  slowdown: 2.0
  latency: {min: 0.1, max: 0.5}
  hang_after: 60
  startup_timeout: 120
discovery: survey
drop_after: 2

expect: {theta_max: 9.0, deadline_misses_max: 0}

faults:
- {node: 1, receiver: 2, from: 1, until: 1.3}
- {node: 2, mean_up: 3, mean_down: 0.2}

arrivals:
  rate: 1.0
  lifetime: {mean: 3}
  band: [1000, 1400]
  goal: [0.1, 0.4]
  width: [1, 10]
  emitters: [1, 2]
  max_bandwidth: 100
  weight: 2.0
  on_air: {mean_on: 0.5, mean_off: 0.5}

surveys:
  - {id: s, goal: 0.9, weight: 0.5, band: [1300, 1500], appear: 1, vanish: 3}
  - {id: s1, goal: 0.034771987326, band: [1000, 1232]}
  - {id: s2, goal: 0.930456025348, band: [1232, 1400]}

tracks:
  - id: t
    goal: 0.5
    weight: 3.0
    appear: 0.1
    vanish: 3.9
    emitters:
      - {band: [1010, 1020], max_bandwidth: 50, appear: 0.2, vanish: 3, on_air: [[0, 1], [2, 4]]}
      - {band: [1210, 1220], on_air: {period: 1, duration: 0.3, phase: 0.1}}
  - id: t1
    goal: 0.464663922309
    emitters:
      - {band: [1354, 1385], max_bandwidth: 87}
      - {band: [1124, 1167], max_bandwidth: 100}
  - id: t2
    goal: 0.035336077691
    emitters:
      - {band: [1258, 1274], max_bandwidth: 100}
