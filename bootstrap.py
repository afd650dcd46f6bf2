"""Sets up .venv in this folder, and runs the tests or the product in it.

python3 bootstrap.py demo    (or any other indexledger command)
python3 bootstrap.py test    (further words go to pytest)
"""

import os
import subprocess
import sys
import venv
from hashlib import sha256
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def install(extras: str) -> None:
    """Does nothing if this very pyproject.toml was installed with these extras before."""
    wanted = sha256((ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()).hexdigest()
    done = ENVIRONMENT / f"installed-{wanted[:16]}"
    if done.exists():
        return
    print(f"Installing into {ENVIRONMENT} …", file=sys.stderr)
    if not list(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, clear=True)
    pip = [str(PROGRAMS / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed; pip says why above.")
    done.touch()


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script runs before anything has checked)
        sys.exit("indexledger needs Python 3.11 or later.")
    if words[:1] == ["test"]:
        install("[test]")
        return subprocess.call([PROGRAMS / "python", "-m", "pytest", "-n", "auto", "-q", *words[1:]], cwd=ROOT)
    install("")
    return subprocess.call([PROGRAMS / "indexledger", *(words or ["--help"])])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
