version: 1
name: cvep
title: Choosing among six coded targets
description: After a short calibration, each choice is decoded live, and stops as soon as the evidence is enough.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  calibration: {default: new, choices: [new, saved], description: "`saved` uses the subject's latest one."}
  calibration_repeats: 2      # of each target
  blocks: 2
  repeats: 3                  # of each target in a block
  duration: 4.2s              # four cycles of the code on a 60 Hz screen
  rest: 20s

calibration: $calibration

conditions:                   # one m-sequence of 63 bits, delayed by `shift` bits
  A: {show: code, shift: 0, caption: A, position: [-0.45, 0.22], size: 0.28}
  B: {show: code, shift: 21, caption: B, position: [0, 0.22], size: 0.28}
  C: {show: code, shift: 42, caption: C, position: [0.45, 0.22], size: 0.28}
  D: {show: code, shift: 31, caption: D, position: [-0.45, -0.22], size: 0.28}
  E: {show: code, shift: 52, caption: E, position: [0, -0.22], size: 0.28}
  F: {show: code, shift: 10, caption: F, position: [0.45, -0.22], size: 0.28}

steps:
  - operator: >
      Put the electrodes on Oz and Fpz, and the ground on an earlobe. If there is a second input, put it on POz,
      against the same reference. Any more go around Oz. Dim the room.
  - instruct: A frame marks one letter. Keep your eyes on that letter while the squares flicker.
    duration: 6s
  - when: {calibration: new}
    steps:
      - trials: [A, B, C, D, E, F]
        together: true
        role: calibrate
        repeat: $calibration_repeats
        order: balanced
        cue: 1s
        duration: $duration
        gap: 0.5s
        tone: false
      - instruct: From now on you will see which letter the computer read.
        duration: 5s
  - repeat: $blocks
    name: series
    steps:
      - trials: [A, B, C, D, E, F]
        together: true
        role: test
        repeat: $repeats
        order: shuffle
        cue: 1s
        duration: $duration
        until: decision
        feedback: 0.7s
        gap: 0.3s
        tone: false
    between: [{rest: $rest}]

score: {paradigm: cvep}
