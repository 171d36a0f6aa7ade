"""Order a playlist so that key, tempo and energy all change smoothly. The tracks are synthetic.

python examples/playlist.py [PICTURE]
"""

import sys

import numpy as np

import mctsp

rng = np.random.default_rng(7)
titles = [f"Track {number:02}" for number in range(1, 25)]
key = rng.integers(0, 12, len(titles))  # steps around the circle of fifths
tempo = rng.integers(85, 140, len(titles))  # beats per minute
energy = rng.integers(0, 100, len(titles))


def differences(feature):
    return abs(feature[:, None] - feature)


# Each transition scores 0 to 100 in each criterion.
key_steps = np.minimum(differences(key), 12 - differences(key))
scores = {
    "key": 100 - key_steps * 100 // 6,
    "tempo": np.maximum(100 - 3 * differences(tempo), 0),
    "energy": 100 - differences(energy),
}

opener = titles[energy.argmin()]
front = mctsp.solve(mctsp.Problem(scores, labels=titles), path=True, start=opener)
print(front)

choices = {
    "Balanced": front.best(),
    "Key counts triple": front.best({"key": 3}),
    "Tempo at least 2000": front.best(at_least={"tempo": 2000}),
}
for wish, choice in choices.items():
    print(f"{wish:20}", dict(zip(front.names, choice.value.tolist(), strict=True)))

print("\nThe balanced playlist:")
for track in choices["Balanced"].tour:
    print(f"  {titles[track]}  key {key[track]:2}  {tempo[track]:3} bpm  energy {energy[track]:2}")

if len(sys.argv) > 1:
    front.plot(sys.argv[1])
