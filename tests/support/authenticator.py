import base64
import hmac
import time


def code_for(key, steps_on=0):
    """What an authenticator app shows (RFC 6238), now or that many half-minutes on."""
    counter = int(time.time() // 30) + steps_on
    digest = hmac.digest(base64.b32decode(key), counter.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 1_000_000:06}"
