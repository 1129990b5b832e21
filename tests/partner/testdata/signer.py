"""Prints signed request bodies, one a line, as a Python client makes them."""

import hashlib
import json
import os
import uuid


def spell(value):
    return json.dumps(value, separators=(",", ":")) if isinstance(value, (dict, list)) else str(value)


for extra in [
    {"totalCostLimit": 100.0},
    {"totalCostLimit": 0.1 + 0.2},
    {"totalCostLimit": 100 / 3},
    {"totalCostLimit": None, "yes": True, "no": False},
    {"numbers": 1e21, "small": 1e-7, "negative": -2.5, "zero": -0.0, "micros": 1.7e15, "most": 10**30},
    {"text": 'é 应用 😀 "q" \\ / <&> \t', "empty": ""},
    {"nested": {"z": 'é应😀 / <&> \u2028 \x7f \x1f \n "', "a": [1.0, 1e21, None, True, {}, []]}},
    {"Z": 1, "a": 2, "10": 3, "9": 4, "～": 5, "😀": 6},
]:
    params = {"name": f"应用 {uuid.uuid4()}", **extra}
    text = "&".join(f"{name}={spell(value)}" for name, value in sorted(params.items()))
    sign = hashlib.sha256((text + os.environ["PARTNER_API_SECRET"]).encode()).hexdigest().upper()
    print(json.dumps({**params, "sign": sign}))
