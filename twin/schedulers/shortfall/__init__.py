"""Our own scheduler, which minimises Θ itself. docs/shortfall.md explains it."""

from twin.schedulers.shortfall.scheduler import Shortfall

__all__ = ["Shortfall"]
