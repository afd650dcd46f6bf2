"""Names of files and folders that are made from ids."""

import re
from hashlib import sha256

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST = 50


def safe_name(name: str) -> str:
    """An id that is no safe file name gets a hash, so that two ids never share one."""
    stem = re.sub(r"[^\w.-]+", "_", name).strip("._-")[:_LONGEST]
    if stem != name or _DEVICE.match(stem):
        return f"{stem.replace('.', '_') or 'index'}-{sha256(name.encode()).hexdigest()[:8]}"
    return stem
