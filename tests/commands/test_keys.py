import base64
import shutil
import subprocess

import pytest

from commands.keys import PASSPHRASE, create_key, private_key, public_key
from ledger.errors import InputError

# RFC 8032, section 7.1, test 1, in the wrappings of RFC 8410 and RFC 8709.
SECRET = bytes.fromhex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60")
PUBLIC = bytes.fromhex("d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a")


def pem(label, prefix, key):
    return f"-----BEGIN {label}-----\n{base64.b64encode(bytes.fromhex(prefix) + key).decode()}\n-----END {label}-----\n"


PEM_PRIVATE = pem("PRIVATE KEY", "302e020100300506032b657004220420", SECRET)
PEM_PUBLIC = pem("PUBLIC KEY", "302a300506032b6570032100", PUBLIC)
SSH_PUBLIC = "ssh-ed25519 " + base64.b64encode(b"\0\0\0\x0bssh-ed25519\0\0\0\x20" + PUBLIC).decode() + " zoë@desk\n"


def run(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    subprocess.run(command, check=True, capture_output=True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_keys_are_read_however_they_were_saved(tmp_path, encoding, newline):
    def saved(text):
        (tmp_path / "key").write_text(f"{text}\n\n", encoding, newline=newline)
        return tmp_path / "key"

    assert private_key(saved(PEM_PRIVATE)).private_bytes_raw() == SECRET
    assert public_key(saved(PEM_PUBLIC)).public_bytes_raw() == PUBLIC
    assert public_key(saved(SSH_PUBLIC)).public_bytes_raw() == PUBLIC


@pytest.mark.parametrize("maker", ["aes256-ctr", "aes256-gcm@openssh.com", "openssl", "indexledger"])
def test_a_protected_key_needs_its_passphrase(tmp_path, monkeypatch, maker):
    key, public = tmp_path / "key", tmp_path / "key.pub"
    monkeypatch.setenv(PASSPHRASE, "sesame")
    if maker.startswith("aes"):
        run("ssh-keygen", "-t", "ed25519", "-a", "1", "-Z", maker, "-N", "sesame", "-f", key)
    elif maker == "openssl":
        run("openssl", "genpkey", "-algorithm", "ed25519", "-aes256", "-pass", "pass:sesame", "-out", key)
        run("openssl", "pkey", "-in", key, "-passin", "pass:sesame", "-pubout", "-out", public)
    else:
        create_key(key)
    assert private_key(key).public_key() == public_key(public)
    monkeypatch.setenv(PASSPHRASE, "barley")
    with pytest.raises(InputError, match="passphrase does not open"):
        private_key(key)
    monkeypatch.delenv(PASSPHRASE)
    with pytest.raises(InputError, match="is protected by a passphrase"):
        private_key(key)


def test_a_cipher_that_cannot_be_read_is_not_blamed_on_the_key(tmp_path):
    cipher = "chacha20-poly1305@openssh.com"
    run("ssh-keygen", "-t", "ed25519", "-a", "1", "-Z", cipher, "-N", "sesame", "-f", tmp_path / "key")
    with pytest.raises(InputError, match="change its cipher"):
        private_key(tmp_path / "key")


def test_a_passphrase_meant_for_another_key_does_no_harm(tmp_path, monkeypatch):
    run("ssh-keygen", "-t", "ed25519", "-N", "", "-f", tmp_path / "key")
    monkeypatch.setenv(PASSPHRASE, "sesame")
    assert private_key(tmp_path / "key").public_key() == public_key(tmp_path / "key.pub")


def test_other_types_of_key_are_named_as_such(tmp_path):
    run("ssh-keygen", "-t", "ecdsa", "-N", "", "-f", tmp_path / "key")
    for read, name in [(private_key, "key"), (public_key, "key.pub")]:
        with pytest.raises(InputError, match="another type than Ed25519"):
            read(tmp_path / name)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (private_key, PEM_PUBLIC, "is a public key"),
        (private_key, SSH_PUBLIC, "is a public key"),
        (private_key, "", "is no private key"),
        (private_key, PEM_PRIVATE[:40] + PEM_PRIVATE[48:], "is no private key"),
        (private_key, pem("OPENSSH PRIVATE KEY", "00", b"openssh"), "is no private key"),
        (private_key, PEM_PRIVATE + " " * 70_000, "more than 65,536 bytes"),
        (public_key, PEM_PRIVATE, "is a private key"),
        (public_key, SSH_PUBLIC * 2, "several keys"),
        (public_key, SSH_PUBLIC[:40], "is no public key"),
        (public_key, "\0\xff", "is no public key"),
    ],
    ids=range(10),
)
def test_what_is_not_the_key_asked_for_is_refused(tmp_path, read, text, message):
    (tmp_path / "key").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "key")
