"""A file as its difference from an earlier one that is much like it."""

import struct

# Each step copies a stretch of the base (start, length), then adds so many new bytes.
_STEP = struct.Struct(">QQQ")
# A shorter stretch costs more as a step than as compressed text.
_SHORTEST_COPY = 128


def difference(base: bytes, content: bytes) -> bytes:
    """Files are compared line by line. That also serves a zip, whose bytes hold line ends."""
    starts, at = {}, 0
    for line in base.splitlines(keepends=True):
        starts[line], at = at, at + len(line)
    # Stretches of `content` that are also in the base: start there, start here, length.
    stretches, at = [[0, 0, 0]], 0
    for line in content.splitlines(keepends=True):
        there, here, length = last = stretches[-1]
        if here + length == at and base.startswith(line, there + length):
            last[2] += len(line)
        elif line in starts:
            stretches.append([starts[line], at, len(line)])
        at += len(line)
    copies = [stretches[0], *(one for one in stretches[1:] if one[2] >= _SHORTEST_COPY)]
    ends = [*(here for _, here, _ in copies[1:]), len(content)]
    return b"".join(
        _STEP.pack(there, length, end - here - length) + content[here + length : end]
        for (there, here, length), end in zip(copies, ends, strict=True)
    )


def restored(base: bytes, steps: bytes) -> bytes:
    parts, at = [], 0
    while at < len(steps):
        start, length, added = _STEP.unpack_from(steps, at)
        at += _STEP.size + added
        parts += [base[start : start + length], steps[at - added : at]]
    return b"".join(parts)
