"""The process that makes one report. It reads its order, and prints its progress, as JSON."""

import contextlib
import json
import signal
import sys
from typing import Any

from zafu.errors import ZafuError, one_line


def main() -> None:
    """Carry out the order on standard input."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that a study's workers end too
    order, lines = json.load(sys.stdin), sys.stdout

    def tell(**news: str) -> None:
        print(json.dumps(news), file=lines, flush=True)

    try:
        with contextlib.redirect_stdout(sys.stderr):  # some readers print as they go
            _carry_out(**order, progress=lambda step: tell(step=step))
    except ZafuError as error:
        tell(error=str(error))
    except Exception as error:
        tell(error=f"Zafu itself failed ({one_line(error)}). Please report it.")
        raise


def _carry_out(paths: list[str], out: str, is_study: bool, **options: Any) -> None:
    from zafu.report import analyze
    from zafu.study.run import run_study

    if is_study:
        run_study(paths[0], out, **options)
    else:
        analyze(paths, out, **options)


if __name__ == "__main__":
    main()
