"""Ed25519 key files, as OpenSSL and ssh-keygen make them."""

import os
import re
import sys
from contextlib import suppress
from getpass import getpass
from pathlib import Path

from cryptography.exceptions import InvalidTag, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ledger.errors import InputError

PASSPHRASE = "INDEXLEDGER_KEY_PASSPHRASE"
_MOST_BYTES = 65_536
_PRIVATE = re.compile(rb"-----BEGIN [A-Z ]*PRIVATE KEY-----")
_PEM_PUBLIC = re.compile(rb"-----BEGIN [A-Z ]*PUBLIC KEY-----")
_SSH_PUBLIC = re.compile(rb"^(?:ssh|ecdsa|sk)-\S+(?=[ \t]+AAAA)", re.MULTILINE)
_MAKE_ONE = "Make one with: ssh-keygen -t ed25519 -f FILE, or: openssl genpkey -algorithm ed25519 -out FILE"


def private_key(path: Path) -> Ed25519PrivateKey:
    """Reads PEM or OpenSSH's own form."""
    text = _key_text(path)
    if (_PEM_PUBLIC.search(text) and not _PRIVATE.search(text)) or _SSH_PUBLIC.search(text):
        raise InputError(f"{path} is a public key, which cannot sign.\n  Name the private one, usually without .pub.")
    load = serialization.load_ssh_private_key if b"BEGIN OPENSSH" in text else serialization.load_pem_private_key
    key: object
    try:
        key = load(text, None)
    except TypeError:  # How the library says that the key is encrypted.
        try:
            key = load(text, _passphrase_for(path))
        except (InvalidTag, ValueError):
            raise InputError(
                f"The passphrase does not open {path}.\n  Give the right one, in {PASSPHRASE} or when asked."
            ) from None
        except UnsupportedAlgorithm as error:
            raise InputError(f"{path} cannot be opened: {error}.\n  {_MAKE_ONE}") from None
    except UnsupportedAlgorithm as error:
        if "cipher" in str(error):
            raise InputError(
                f"{path} is encrypted with a cipher that cannot be read here.\n"
                f"  Keep the key, and change its cipher: ssh-keygen -p -Z aes256-ctr -f {path}"
            ) from None
        key = None
    except ValueError:
        raise InputError(f"{path} is no private key in PEM or OpenSSH form, or is damaged.\n  {_MAKE_ONE}") from None
    if not isinstance(key, Ed25519PrivateKey):
        raise _of_another_type(path)
    return key


def public_key(path: Path) -> Ed25519PublicKey:
    """Reads PEM, or a line like `ssh-ed25519 AAAA… comment`."""
    text = _key_text(path)
    if _PRIVATE.search(text):
        raise InputError(
            f"{path} is a private key, which only its owner should have.\n"
            "  Name the public one, usually FILE.pub. OpenSSL writes it with: openssl pkey -in FILE -pubout"
        )
    ssh_types = _SSH_PUBLIC.findall(text)
    if len(ssh_types) + len(_PEM_PUBLIC.findall(text)) > 1:
        raise InputError(f"{path} holds several keys.\n  Name a file with only one.")
    if ssh_types and ssh_types != [b"ssh-ed25519"]:
        raise _of_another_type(path)
    try:
        key = serialization.load_ssh_public_key(text) if ssh_types else serialization.load_pem_public_key(text)
    except UnsupportedAlgorithm:
        raise _of_another_type(path) from None
    except ValueError:
        raise InputError(
            f"{path} is no public key in PEM or OpenSSH form, or is damaged.\n"
            '  It should begin with "-----BEGIN PUBLIC KEY-----" or "ssh-ed25519".'
        ) from None
    if not isinstance(key, Ed25519PublicKey):
        raise _of_another_type(path)
    return key


def create_key(path: Path) -> Path:
    """Writes a private key that only its owner can read, and returns the path of its public half."""
    key, passphrase = Ed25519PrivateKey.generate(), _passphrase()
    protection = serialization.BestAvailableEncryption(passphrase) if passphrase else serialization.NoEncryption()
    pem, public_path = serialization.Encoding.PEM, path.with_name(f"{path.name}.pub")
    if public_path.exists():
        raise InputError(f"{public_path} exists, and is never overwritten.\n  Leave out --new-key to use that key.")
    write_new(path, key.private_bytes(pem, serialization.PrivateFormat.PKCS8, protection), 0o600)
    write_new(public_path, key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo))
    return public_path


def read_small(path: Path, what: str) -> bytes:
    """The bytes of a key or a signed statement. A large file is refused unread."""
    content = first_bytes(path, _MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise InputError(f"{path} is not {what}: it has more than {_MOST_BYTES:,} bytes.")
    return content


def first_bytes(path: Path, count: int) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None


def write_new(path: Path, content: bytes, mode: int = 0o644) -> None:
    try:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.\n  Name a new file in a folder that you may write to.") from None


def _key_text(path: Path) -> bytes:
    """Without what editors add. PowerShell's `>` writes UTF-16."""
    content = read_small(path, "a key")
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    return "\n".join(line.strip() for line in content.decode(encoding, "replace").strip().splitlines()).encode()


def _of_another_type(path: Path) -> InputError:
    return InputError(f"{path} is a key of another type than Ed25519.\n  {_MAKE_ONE}")


def _passphrase() -> bytes | None:
    return os.fsencode(os.environ.get(PASSPHRASE, "")) or None


def _passphrase_for(path: Path) -> bytes:
    if passphrase := _passphrase():
        return passphrase
    if sys.stdin and sys.stdin.isatty():
        with suppress(EOFError):
            if typed := getpass(f"Passphrase for {path}: "):
                return os.fsencode(typed)
    raise InputError(f"{path} is protected by a passphrase.\n  Set {PASSPHRASE} to it.")
