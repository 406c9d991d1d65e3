version: 1
name: ssvep-cursor
title: Steering a cursor by looking at flicker
description: Looking at the left or the right square moves a cursor that way. Looking at neither leaves it still.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  calibration: {default: new, choices: [new, none], description: "With `none`, the subject steers at once."}
  repeats: 6                  # of each square in the calibration
  duration: 2min
  confidence: {default: 0.999, description: "Lower is quicker, and moves the cursor more often by mistake."}

conditions:                   # far from the cursor, so that watching it evokes little
  left: {show: flicker, frequency: 13 Hz, position: [-0.48, 0.25], size: 0.3}
  right: {show: flicker, frequency: 17 Hz, position: [0.48, 0.25], size: 0.3}
  cursor: {show: cursor, position: [0, -0.25]}

steps:
  - operator: Put the electrodes on Oz and Fpz, and the ground on an earlobe. A second one goes on POz. Dim the room.
  - when: {calibration: new}
    steps:
      - instruct: A frame marks one square. Keep your eyes on that square while they all flicker.
        duration: 6s
      - trials: [left, right]
        together: true
        role: calibrate
        repeat: $repeats
        order: shuffle
        cue: 1s
        duration: 4s
        gap: 1s
  - instruct: Move the dot as you like. Keep your eyes on a square to move it that way. Look at the dot to rest.
    duration: 8s
  - {trials: [cursor], targets: [left, right, cursor], together: true, free: true, duration: $duration}

score: {paradigm: ssvep, free_confidence: $confidence}
