version: 1
name: p300
title: Visual oddball
description: The subject counts rare circles among frequent squares, which evokes the P300. Each stimulus is scored.
channels: {any: [Pz, Cz, Fz, P3, P4, P7, P8, TP9, TP10]}

parameters:
  blocks: 4
  repeats: 20                 # circles in a block; each comes with four squares
  gap: 0.6s..0.8s
  rest: 20s

conditions:                   # of one area and colour, so that only the subject's attention makes the circle special
  nontarget:
    - {show: rectangle, size: 0.177, brightness: 50%}
    - {show: fixation, stay: true}
  target:
    - {show: circle, size: 0.2, brightness: 50%}
    - {show: fixation, stay: true}

steps:
  - operator: Put electrodes on Pz and Cz, their reference on one earlobe and the ground on the other.
  - instruct: Look at the cross, and silently count the circles. Blink as little as is comfortable.
    duration: 8s
  - repeat: $blocks
    steps:
      - trials: {nontarget: 4, target: 1}
        repeat: $repeats
        order: shuffle
        max_run: {target: 1}
        duration: 200ms
        gap: $gap
        tone: false
    between: [{rest: $rest}]

score: {paradigm: erp}

measures:
  P3: {kind: amplitude, window: 300..500ms}
  P3_latency: {kind: latency, window: 250..600ms, conditions: [target]}
