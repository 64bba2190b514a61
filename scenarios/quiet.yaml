# A quiet day on a coast: a few radars, and receivers to spare. Any sound scheduler meets every goal.
version: 1
name: quiet
plans: 50

tracks:
  - id: harbour radar
    goal: 10%                                  # a share can be written as a percentage
    emitters:
      - band: [9.36 GHz, 9.39 GHz]             # without max_bandwidth, any band that holds it will do
  - id: ferry
    goal: 20%
    emitters:                                  # either radar gives a fix
      - band: [3.04 GHz, 3.06 GHz]
      - band: [9.40 GHz, 9.42 GHz]
  - id: airport radar
    goal: 5%
    emitters:
      - {band: [2795, 2805], max_bandwidth: 40 MHz}

surveys:
  - {id: S band, band: [2.7 GHz, 3.1 GHz], goal: 10%}
  - {id: X band, band: [9.0 GHz, 9.6 GHz], goal: 15%}

expect: {theta_max: 0.01, deadline_misses_max: 0}
