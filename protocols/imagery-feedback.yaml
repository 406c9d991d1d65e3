version: 1
name: imagery-feedback
title: Imagined movement with live feedback
description: After a calibration, a bar rises during each trial as the decoder grows sure of what was asked for.
channels: {any: [C3, C4, FC5, FC6]}

parameters:
  calibration_repeats: 12     # of each hand, and of rest
  blocks: 3
  repeats: 6                  # of each hand, and of rest, in a block
  duration: 6s
  rest: 45s
  steer: {default: "no", choices: ["no", "yes"], description: "`yes` ends with free control of a cursor."}
  steering: {default: 2min, description: "Of that free control."}

conditions:                   # the bar is alike for all three, so it draws the eyes to neither side
  left_hand:
    - {show: arrow, direction: left, position: [0, -0.2]}
    - {show: bar, label: left_hand, position: [0, 0.15], size: [0.08, 0.4], goal: 0.5}
  right_hand:
    - {show: arrow, direction: right, position: [0, -0.2]}
    - {show: bar, label: right_hand, position: [0, 0.15], size: [0.08, 0.4], goal: 0.5}
  rest:
    - {show: circle, position: [0, -0.2], size: 0.1}
    - {show: bar, label: rest, position: [0, 0.15], size: [0.08, 0.4], goal: 0.5}
  cursor: {show: cursor}

steps:
  - operator: >
      Put electrodes on C3 and C4, their reference on Cz or Fz, and the ground on an earlobe. Both sides are needed
      for a good result.
  - instruct: |
      While you see an arrow, imagine the feeling of squeezing a ball in that hand. At a circle, rest.
      Do not move, nor look aside.
    duration: 10s
  - trials: [left_hand, right_hand, rest]
    role: calibrate
    repeat: $calibration_repeats
    order: shuffle
    max_run: 3
    duration: $duration
    gap: 2s..3s
  - instruct: Go on in the same way. A bar now shows how well the computer reads you. Try to keep it above the line.
    duration: 10s
  - repeat: $blocks
    steps:
      - trials: [left_hand, right_hand, rest]
        role: test
        repeat: $repeats
        order: shuffle
        max_run: 3
        duration: $duration
        feedback: 1s
        gap: 2s..3s
    between: [{rest: $rest}]
  - when: {steer: "yes"}
    steps:
      - instruct: Move the dot as you like. Imagine squeezing one hand to move it that way. Rest to keep it still.
        duration: 8s
      - {trials: [cursor], free: true, duration: $steering}

score:
  paradigm: bands
  window: 0.5s..end           # the response to seeing the arrow is over by then
