"""Write a file so that a failure or an interrupt leaves the old one whole."""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` if the block ends normally."""
    if path.is_dir() or not path.resolve().parent.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder, or its folder does not exist")
    if path.exists() and not path.is_file():
        # A device or a pipe must not be replaced.
        with _naming(path, path):
            yield path
        return
    target = path.resolve()
    # Renaming needs only the folder's permission, and an administrator needs none.
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise ValueError(f"cannot write {path}: it is read-only")
    draft = target.with_name(f".{os.urandom(16).hex()}{target.suffix}")
    try:
        with _naming(path, draft):
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    finally:
        if draft.exists():
            draft.unlink()


@contextmanager
def _naming(path: Path, draft: Path) -> Iterator[None]:
    """Put the user's name for the file into an error from writing it."""
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        if is_full or str(error.filename) == str(draft):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
