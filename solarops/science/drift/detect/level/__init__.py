"""Which of a station's levels is true.

A station's record has many possible accounts: "sound throughout", "20% low since March", "wrong
from the start, and mended last year". Each is a sequence of the instrument's `conditions`. Given an
account, the `witnesses` are linear in a few unknowns, so a Kalman filter gives its likelihood.
`accounts` keeps the likeliest, `plausibility` weighs the sound level that each one implies, and
`judge` takes them through the months with the `shared_weather` and people's `guidance`. `beliefs`
says what they mean in a month, and `hindsight` turns them into the record to publish.
"""
