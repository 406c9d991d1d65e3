version: 1
name: ssvep-targets
title: Choosing among four flickering targets
description: Four squares flicker at once. The subject looks at the one that is marked, and sees the decoder's answer.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  blocks: 3
  repeats: 4                  # of each target in a block
  duration: 4s
  rest: 30s

conditions:                   # all above the alpha rhythm, which would pass for a response
  13Hz: {show: flicker, frequency: 13 Hz, position: top-left, size: 0.3}
  15Hz: {show: flicker, frequency: 15 Hz, position: top-right, size: 0.3}
  17Hz: {show: flicker, frequency: 17 Hz, position: bottom-left, size: 0.3}
  19Hz: {show: flicker, frequency: 19 Hz, position: bottom-right, size: 0.3}

steps:
  - operator: >
      Put the electrodes on Oz and Fpz, and the ground on an earlobe. If there is a second input, put it on POz,
      against the same reference. On another amplifier, against a mastoid, that halved the errors. Dim the room.
  - instruct: A frame marks one square. Keep your eyes on that square while they all flicker.
    duration: 6s
  - repeat: $blocks
    name: series
    steps:
      - trials: [13Hz, 15Hz, 17Hz, 19Hz]
        together: true
        role: test            # this paradigm can answer with no calibration
        repeat: $repeats
        order: shuffle
        cue: 1s
        duration: $duration
        feedback: 1s
        gap: 1s
    between: [{rest: $rest}]

score: {paradigm: ssvep}
