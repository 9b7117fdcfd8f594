import json
import lzma
from pathlib import Path


def frozen(name):
    content = lzma.decompress((Path(__file__).parent / "frozen" / f"{name}.xz").read_bytes())
    return json.loads(content) if name.endswith(".json") else content
