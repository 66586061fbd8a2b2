"""The operator training rig: exercises, their clock, and their scores.

An exercise is a scenario with a briefing. It is scored against a model run: the same scenario,
driven by ATO and given the exercise's own `answer`.

The bench repeats itself bit for bit, so a saved moment is no more than a tick and the commands
given before it. Playing those to a new bench brings back the plant, the scenario's progress, the
recording and the score together, and none of them needs to know how to save itself.
"""
