version: 1
name: oddball
title: Auditory oddball
description: The subject counts rare high tones among frequent low ones, which evokes the P300.
channels: {any: [Pz, Cz, Fz, P3, P4, P7, P8, TP9, TP10]}

parameters:
  blocks: 3
  repeats: 20                 # high tones in a block; each comes with four low ones
  gap: 0.8s..1s
  rest: 20s

conditions:
  standard:
    - {show: tone, frequency: 1000 Hz, duration: 100ms}
    - {show: fixation, stay: true}
  deviant:
    - {show: tone, frequency: 1500 Hz, duration: 100ms}
    - {show: fixation, stay: true}

steps:
  - operator: >
      Put electrodes on Pz and Cz, their reference on one earlobe and the ground on the other. Set a comfortable
      volume, on wired headphones or speakers.
  - instruct: Look at the cross, and silently count the high tones.
    duration: 6s
  - repeat: $blocks
    steps:
      - {trials: [standard], repeat: 4, duration: 200ms, gap: $gap}   # to set what is usual
      - trials: {standard: 4, deviant: 1}
        repeat: $repeats
        order: shuffle
        max_run: {deviant: 1}
        duration: 200ms
        gap: $gap
    between: [{rest: $rest}]

measures:
  P3: {kind: amplitude, window: 250..500ms}
  P3_latency: {kind: latency, window: 250..600ms, conditions: [deviant]}
