version: 1
name: ssvep-own
title: SSVEP at the subject's own frequencies
description: Tells three frequencies and rest apart. Run ssvep-scan first, which prints the --set for this subject.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  low: {default: 13 Hz, description: The lowest of the three frequencies.}
  middle: {default: 17 Hz, description: The one between.}
  high: {default: 20 Hz, description: The highest.}
  blocks: 3
  repeats: 4                  # of each condition in a block
  duration: 5s
  rest: 30s

conditions:
  low: {show: flicker, frequency: $low}
  middle: {show: flicker, frequency: $middle}
  high: {show: flicker, frequency: $high}
  rest: {show: fixation}

steps:
  - operator: >
      Put the electrodes on Oz and Fpz, and the ground on an earlobe. If there is a second input, put it on POz,
      against the same reference. On another amplifier, against a mastoid, that halved the errors. Dim the room.
  - instruct: Look at the middle of the screen, and blink only while it is black.
    duration: 5s
  - repeat: $blocks
    steps:
      - trials: [low, middle, high, rest]
        repeat: $repeats
        order: shuffle
        duration: $duration
        gap: 2s..3s
    between: [{rest: $rest}]

score: {paradigm: ssvep}

measures:
  response: {kind: snr}
