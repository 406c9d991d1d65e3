version: 1
name: eyes
title: Alpha with eyes open and closed
description: The alpha rhythm grows when the eyes close. This is the quickest proof that a rig records a brain.
channels: {any: [Oz, O1, O2, POz, Pz, P3, P4, P7, P8, TP9, TP10]}

parameters:
  repeats: 15                 # of each state
  duration: 10s               # the first 2 s are not scored

conditions:                   # closed eyes see no cue, so each state has a tone of its own
  eyes_open:
    - {show: fixation}
    - {show: tone, frequency: 880 Hz, duration: 400ms}
  eyes_closed: {show: tone, frequency: 330 Hz, duration: 400ms}

steps:
  - operator: >
      Put an electrode at the back of the head (Oz, O1 or O2), its reference on the forehead (Fpz) and the ground
      on an earlobe. Turn the sound on.
  - instruct: |
      High tone: open your eyes and look at the cross.
      Low tone: close your eyes and relax.
    duration: 8s
  - trials: [eyes_open, eyes_closed]
    repeat: $repeats
    duration: $duration
  - instruct: That is all. You may open your eyes.
    duration: 2s

score: {paradigm: eyes}

measures:
  alpha: {kind: power, band: 8..13 Hz}
