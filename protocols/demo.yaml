version: 1
name: demo
title: A whole session in under a minute
description: Four squares flicker at once, and each choice is decoded live.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  repeats: 3                  # of each target
  duration: 3.2s

conditions:                   # all above the alpha rhythm, which would pass for a response
  13Hz: {show: flicker, frequency: 13 Hz, position: top-left, size: 0.3}
  15Hz: {show: flicker, frequency: 15 Hz, position: top-right, size: 0.3}
  17Hz: {show: flicker, frequency: 17 Hz, position: bottom-left, size: 0.3}
  19Hz: {show: flicker, frequency: 19 Hz, position: bottom-right, size: 0.3}

steps:
  - instruct: Keep your eyes on the square that is marked.
    duration: 2s
  - trials: [13Hz, 15Hz, 17Hz, 19Hz]
    together: true
    role: test
    repeat: $repeats
    order: balanced
    cue: 0.6s
    duration: $duration
    feedback: 0.5s

score: {paradigm: ssvep}
