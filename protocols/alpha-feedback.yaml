version: 1
name: alpha-feedback
title: Neurofeedback on the alpha rhythm
description: A bar and a tone rise with the subject's alpha. Alpha is measured in each round.
channels: {any: [Oz, O1, O2, POz, Pz, P3, P4, P7, P8, TP9, TP10]}

parameters:
  repeats: 5
  duration: 1min
  baseline: 30s
  rest: 15s
  low: {default: 0.1, description: Alpha's share of 4 to 30 Hz at which the bar is empty.}
  high: {default: 0.7, description: The share at which it is full.}

conditions:
  baseline: {show: fixation}
  feedback: {show: bar, chain: alpha}

chains:
  alpha:                      # a share of the power does not depend on the amplifier's gain
    blocks:
      - {block: share, low: 8 Hz, high: 13 Hz, window: 1s}
      - {block: smooth, time: 0.5s}
      - {block: scale, low: $low, high: $high}
      - {block: tone, frequency: 220 Hz, up_to: 880 Hz}

steps:
  - operator: >
      Put an electrode at the back of the head (Oz, O1 or O2), its reference on the forehead (Fpz) and the ground
      on an earlobe. Turn the sound on.
  - instruct: First, just look at the cross.
    duration: 4s
  - {trials: [baseline], duration: $baseline}
  - instruct: Now try to raise the bar and the tone. Relaxing helps, and so does closing your eyes.
    duration: 8s
  - repeat: $repeats
    name: round
    steps: [{trials: [feedback], duration: $duration}]
    between: [{rest: $rest}]

measures:
  alpha: {kind: power, band: 8..13 Hz, by: round}
