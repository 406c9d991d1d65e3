version: 1
name: motor-imagery
title: Imagined movement of the left or right hand
description: Imagining a movement weakens the mu rhythm on the other side of the head. Many people need practice.
channels: {any: [C3, C4, FC5, FC6]}

parameters:
  blocks: 4
  repeats: 10                 # of each hand in a block
  duration: 4s
  rest: 45s

conditions:
  left_hand: {show: arrow, direction: left}
  right_hand: {show: arrow, direction: right}

steps:
  - operator: >
      Put electrodes on C3 and C4, their reference on Cz or Fz, and the ground on an earlobe. Both sides are needed
      for a good result.
  - instruct: While you see an arrow, imagine the feeling of squeezing a ball in that hand. Do not move, nor look aside.
    duration: 10s
  - repeat: $blocks
    steps:
      - trials: [left_hand, right_hand]
        repeat: $repeats
        order: shuffle
        max_run: 3
        duration: $duration
        gap: 3s..4s
    between: [{rest: $rest}]

score:
  paradigm: bands
  window: 0.5s..end           # the response to seeing the arrow is over by then

measures:                     # the change from the last 2 s before the arrow; a fall is negative
  mu: {kind: power, band: 8..13 Hz, window: 0.5s..end, baseline: -2s..0s}
