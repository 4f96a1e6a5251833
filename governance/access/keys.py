"""The secrets in tokens and invitations. They are too long to guess, so a fast hash is enough to keep."""

import hashlib
import secrets


def new_key() -> str:
    return secrets.token_urlsafe(32)


def hash_of(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
