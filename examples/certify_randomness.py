"""From the counts of an energy-limited experiment to certified random bits.

Alice sends one of two weak pulses, each of them the vacuum with probability at least 0.9.
Bob guesses which.
"""

import dimbound as db

task = db.Task.from_relation(lambda x, y, b: b == x, range(2), [0], range(2), name="Two pulses")
counts = db.Counts([[[792_140, 207_860]], [[208_395, 791_605]]])  # [input][question][answer]

result = db.randomness(task, counts, context=(0, 0), message="energy:0.1", confidence=0.99)
print(result)
print(db.verify(result).verdict)
db.report(result, "randomness.html")
