version: 1
name: n170
title: Faces and houses
description: A face evokes a larger N170 behind the ears than a house does. Each picture is scored.
channels: {any: [P8, P7, PO8, PO7, TP10, TP9, O2, O1]}
background: "#808080"         # the pictures' mean grey

parameters:
  faces: {default: n170-pictures/faces, description: A folder of pictures.}
  houses: {default: n170-pictures/houses, description: A folder of pictures.}
  blocks: 4
  repeats: 40                 # of each kind in a block
  gap: 0.6s..0.8s
  rest: 20s

conditions:
  face:
    - {show: image, folder: $faces, size: 0.4}
    - {show: fixation, size: 0.02, stay: true}
  house:
    - {show: image, folder: $houses, size: 0.4}
    - {show: fixation, size: 0.02, stay: true}

steps:
  - operator: Put electrodes on P8 and P7, their reference on Fz or Cz, and the ground on an earlobe.
  - instruct: Look at the cross, and watch the pictures. Blink as little as is comfortable.
    duration: 8s
  - repeat: $blocks
    steps:
      - trials: [face, house]
        repeat: $repeats
        order: shuffle
        max_run: 4
        duration: 300ms
        gap: $gap
        tone: false
    between: [{rest: $rest}]

score: {paradigm: erp}

measures:
  N170: {kind: amplitude, window: 140..200ms}
  N170_latency: {kind: latency, window: 120..220ms, polarity: negative}
