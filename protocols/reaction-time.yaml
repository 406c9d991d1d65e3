version: 1
name: reaction-time
title: Visual choice reaction time
description: The subject answers each arrow with the arrow key. Each key and its reaction time are recorded with the EEG.

parameters:
  blocks: 2
  repeats: 20                 # of each arrow in a block
  duration: 1.5s              # the time to answer
  gap: 1s..2.5s               # uneven, so that the next arrow cannot be foreseen
  rest: 20s

conditions:
  left: {show: arrow, direction: left}
  right: {show: arrow, direction: right}

steps:
  - operator: >
      Any electrodes will do; C3 and C4 show the preparation of each movement. Put the subject's fingers on the
      left and right arrow keys.
  - instruct: When an arrow appears, press the key with the same arrow as fast as you can.
    duration: 8s
  - repeat: $blocks
    name: series
    steps:
      - trials: [left, right]
        repeat: $repeats
        order: shuffle
        max_run: 4
        duration: $duration
        until: key
        correct_key: {left: left, right: right}
        gap: $gap
    between: [{rest: $rest}]
