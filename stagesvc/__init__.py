"""Plan, record and decide two-stage studies of whether groups are practically the same.

`plan`, `simulate` and `table` design a study. `connect` opens a database or a server that records
and decides one. `describe`, `analyze`, `compare` and `anom` work on finished data.
"""

TYPE_CHECKING = False  # as typing's, which is slow to import

if TYPE_CHECKING:
    from stagesvc.public import *  # noqa: F403
else:
    # Loaded on first use: Python runs this file before the command can catch Ctrl-C.
    def __getattr__(name: str) -> object:
        from importlib import import_module, util

        if name.isidentifier() and util.find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        public = import_module(f"{__name__}.public")
        if name not in ("__all__", *public.__all__):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(public, name))

    def __dir__() -> list[str]:
        return __getattr__("__all__")
