"""Write a shipped fluid file or pair file."""

import json
import re

from tests.support import ROOT

FOLDER = ROOT / "fluids"


def write(document):
    text = json.dumps(document, indent=2, ensure_ascii=False)
    # Short lists and regions read better on one line.
    text = re.sub(
        r'\[[^{}\[\]]*\]|\{[^{}\[\]]*"relative"[^{}]*\}',
        lambda m: " ".join(m[0].split()).replace("[ ", "[").replace(" ]", "]"),
        text,
    )
    path = FOLDER / (f"{document['name']}.json" if "name" in document else f"pairs/{'+'.join(document['pair'])}.json")
    path.write_text(text + "\n", encoding="utf-8")
