version: 1
name: ssvep-scan
title: Find the subject's best flicker frequencies
description: People differ in the frequencies that they respond to. This tries eight, and names three for ssvep-own.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  blocks: 2
  repeats: 3                  # of each frequency in a block
  duration: 4s
  rest: 30s

conditions:                   # none lies at 10 Hz, where the alpha rhythm would pass for a response
  7Hz: {show: flicker, frequency: 7 Hz}
  8Hz: {show: flicker, frequency: 8 Hz}
  12Hz: {show: flicker, frequency: 12 Hz}
  13Hz: {show: flicker, frequency: 13 Hz}
  15Hz: {show: flicker, frequency: 15 Hz}
  17Hz: {show: flicker, frequency: 17 Hz}
  20Hz: {show: flicker, frequency: 20 Hz}
  23Hz: {show: flicker, frequency: 23 Hz}

steps:
  - operator: >
      Put the electrodes on Oz and Fpz, and the ground on an earlobe. If there is a second input, put it on POz,
      against the same reference. On another amplifier, against a mastoid, that halved the errors. Dim the room.
  - instruct: Look at the middle of the screen, and blink only while it is black.
    duration: 5s
  - repeat: $blocks
    steps:
      - trials: [7Hz, 8Hz, 12Hz, 13Hz, 15Hz, 17Hz, 20Hz, 23Hz]
        repeat: $repeats
        order: balanced
        duration: $duration
        gap: 1.5s..2s
    between: [{rest: $rest}]

measures:
  response:
    kind: snr
    follow_up: {protocol: ssvep-own, set: [low, middle, high]}
