"""The command's entry point. It imports next to nothing before it is ready for Ctrl-C."""

import gc
import os
import signal
import sys

INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        # Python prints and drops an exception in a finalizer, and imports run many of those.
        sys.unraisablehook = lambda _: os._exit(INTERRUPTED)
        raise KeyboardInterrupt

    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
        # The arrays are small: starting a pool of threads costs more than it ever gains.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Imports make many objects and no garbage. Looking for some took a fifth of a command.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        from stagesvc.cli import main as command_line

        command_line.main()
    except (KeyboardInterrupt, Exception):
        if not interrupted:  # an interrupted import can surface as any error
            raise
        sys.exit(INTERRUPTED)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the work is over
        gc.freeze()


if __name__ == "__main__":
    main()
