"""A progress bar for a table's chunks."""

from __future__ import annotations

from collections.abc import Iterator

from tqdm import tqdm

from ..tables.read.chunk import Chunk
from ..tables.reader import Reader


def chunks_with_progress(reader: Reader) -> Iterator[Chunk]:
    """Yield the chunks. The bar appears on a terminal only, and counts bytes if the file's size is known."""
    source = reader.source
    with tqdm(
        total=source.size, unit="B" if source.size else " rows", unit_scale=True, leave=False, disable=None
    ) as bar:
        for chunk in reader.chunks():
            yield chunk
            bar.update(source.position() - bar.n if source.size else len(chunk.numbers))
