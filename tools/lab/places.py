"""Where the lab keeps things."""

import hashlib
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = ROOT / "notebooks"
# What depends on this clone's path. The rest is in the cache, where other clones find it.
SETTINGS = ROOT / "target" / "lab"

# tools/with sets the variable.
CACHE = Path(os.environ["PROXLAB_CACHE"]).absolute()
EVCXR = CACHE / "evcxr" / "bin" / "evcxr_jupyter"
STORES = CACHE / "runs"


def builds(cache: Path) -> Path:
    """evcxr cannot load a cell from a path with a space, not even through a link."""
    folder = (cache / "kernel").resolve()
    if " " not in str(folder):
        return folder
    name = hashlib.sha256(os.fsencode(folder)).hexdigest()[:12]
    return Path("/var/tmp", f"proxlab-kernel-{os.getuid()}-{name}")


BUILDS = builds(CACHE)
WARM = BUILDS / "warm"

KERNEL = "proxlab"


def from_caller(path: str) -> Path:
    """A path as the user meant it, although ./run has changed folder."""
    return Path(os.environ.get("PROXLAB_CALLER", "."), path).resolve()
