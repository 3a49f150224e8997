"""Split a PBF file into small ones, since libosmium cannot be paused and does not say how far it has read.

The file is a row of blocks that can be decoded apart, and the first is its header. A block has four bytes for the
size of its BlobHeader, then that Protocol Buffers message, which gives the size of the rest.
"""

import itertools
from collections.abc import Iterator
from typing import BinaryIO

BLOCKS_IN_A_PIECE = 16  # A block usually has 8,000 objects.

_LARGEST_BLOB_HEADER, _LARGEST_BLOB = 2**16, 2**25  # in bytes, by the format's rules
_SIZE_KEY = 3 << 3  # the key of the field `datasize`: number 3, an integer
_HAS_LENGTH = 2  # the last three bits of the key of a field of bytes


def split_pbf(file: BinaryIO) -> Iterator[bytes]:
    """Yield PBF files that together hold the objects of this one. Raise ValueError if it is cut off or damaged."""
    blocks = _blocks(file)
    header = next(blocks, b"")
    yield b"".join([header, *itertools.islice(blocks, BLOCKS_IN_A_PIECE)])
    while some := list(itertools.islice(blocks, BLOCKS_IN_A_PIECE)):
        yield b"".join([header, *some])


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    """Yield the bytes of each block."""
    while start := file.read(4):
        blob_header = _read(file, int.from_bytes(start), _LARGEST_BLOB_HEADER)
        yield start + blob_header + _read(file, _blob_size(blob_header), _LARGEST_BLOB)


def _read(file: BinaryIO, size: int, largest: int) -> bytes:
    """Return exactly `size` bytes."""
    if size > largest or len(contents := file.read(size)) < size:
        raise ValueError("a block is incomplete")
    return contents


def _blob_size(blob_header: bytes) -> int:
    """Return the field `datasize` of a BlobHeader."""
    rest = iter(blob_header)
    while (key := _varint(rest)) != _SIZE_KEY:
        number = _varint(rest)
        if key & 7 == _HAS_LENGTH:
            rest = iter(bytes(rest)[number:])
    return _varint(rest)


def _varint(rest: Iterator[int]) -> int:
    """Take one integer off the bytes. Each gives seven bits, and its eighth says that more follow."""
    number = 0
    for place, byte in enumerate(rest):
        number |= (byte & 127) << 7 * place
        if byte < 128:
            return number
    raise ValueError("a block has no size")
