"""The schedulers that ship with the twin. Each is loaded only when it is named."""

SHIPPED = {
    "resourcetune": "twin.schedulers.resourcetune:ResourceTune",
    "shortfall": "twin.schedulers.shortfall:Shortfall",
    "greedy": "twin.schedulers.greedy:Greedy",
    "genetic": "twin.schedulers.genetic:Genetic",
    "sweep": "twin.schedulers.sweep:Sweep",
}
