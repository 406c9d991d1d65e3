version: 1
name: ssvep
title: Steady-state response at 13 and 20 Hz
description: The visual cortex follows a flickering square. Tells 13 Hz, 20 Hz and rest apart, even from one channel.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  blocks: 3
  repeats: 5                  # of each condition in a block
  duration: 5s
  rest: 30s

conditions:
  13Hz: {show: flicker, frequency: 13 Hz}
  20Hz: {show: flicker, frequency: 20 Hz}
  rest: {show: fixation}

steps:
  - operator: >
      Put the electrodes on Oz and Fpz, and the ground on an earlobe. If there is a second input, put it on POz,
      against the same reference. On another amplifier, against a mastoid, that halved the errors. Dim the room.
  - instruct: Look at the middle of the screen, and blink only while it is black.
    duration: 5s
  - repeat: $blocks
    steps:
      - trials: [13Hz, 20Hz, rest]
        repeat: $repeats
        order: shuffle
        duration: $duration
        gap: 2s..3s
    between: [{rest: $rest}]

score: {paradigm: ssvep}
