"""Compile the solvers ahead of the first job, and keep what was compiled."""

import atexit
import logging
import os
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

import meetpass
from meetpass.studies import STUDIES

log = logging.getLogger(__name__)


def _writable(folder: Path) -> bool:
    return os.access(next(path for path in (folder, *folder.parents) if os.path.exists(path)), os.W_OK)  # noqa: PTH110


def find_cache() -> None:
    """Numba caches beside the source or in the user's cache folder, and will not import if it can write to neither."""
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")).absolute()  # noqa: PTH111
    if "NUMBA_CACHE_DIR" in os.environ or _writable(Path(meetpass.__file__).parent) or _writable(home_cache):
        return
    os.environ["NUMBA_CACHE_DIR"] = folder = tempfile.mkdtemp(prefix="meetpass-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)


def warm_all() -> bool:
    """Whether every kind is ready."""
    ready = True
    for study in STUDIES.values():
        try:
            import_module(f"{study.package}.charts")  # a library user may want no chart, but a job always does
            study.warm_up()
        except Exception:
            log.exception("warm-up failed", extra={"kind": study.kind})
            ready = False
    return ready
