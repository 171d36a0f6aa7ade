"""Merge reads into a short superstring, trading overlap against a second score.

The more that neighbouring reads overlap, the shorter the string. But repeats offer overlaps
between reads from distant places, so a rough position of each read scores the joins as well.
The sequence and the reads are synthetic.

python examples/superstring.py [PICTURE]
"""

import sys

import numpy as np

import mctsp

READ_LENGTH = 14
rng = np.random.default_rng(3)


def random_bases(count):
    return "".join(rng.choice(list("ACGT"), count))


def overlap(left, right):
    """The length of the longest end of `left` that begins `right`."""
    return max(size for size in range(READ_LENGTH) if left.endswith(right[:size]))


def merged(ordered):
    text = ordered[0]
    for read in ordered[1:]:
        text += read[overlap(text, read) :]
    return text


repeat = random_bases(12)
sequence = repeat.join(random_bases(15) for _ in range(6))
starts = rng.choice(len(sequence) - READ_LENGTH + 1, 36, replace=False)
reads = [sequence[start : start + READ_LENGTH] for start in starts]
positions = starts + rng.integers(-4, 5, len(reads))

front = mctsp.solve(
    {
        "overlap": [[overlap(left, right) for right in reads] for left in reads],
        "jumps": abs(positions[:, None] - positions),
    },
    sense={"overlap": "max", "jumps": "min"},
    path=True,
    eps=0,
)
print(front)

print("overlap  jumps  length")
for tour, (overlaps, jumps) in front.thin(6):
    print(f"{overlaps:7}  {jumps:5}  {len(merged([reads[index] for index in tour])):6}")

print("\nThe most balanced superstring:")
print(merged([reads[index] for index in front.best().tour]))

if len(sys.argv) > 1:
    front.plot(sys.argv[1])
