"""The former place of `pricing.common.snapshots`. Only the engine's tests still import it."""

from pricing.common.snapshots import freeze, thaw

__all__ = ["freeze", "thaw"]
