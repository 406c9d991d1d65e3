version: 1
name: mental-states
title: Relaxing against mental arithmetic
description: Tells two states of mind apart by the power in the EEG's bands, with any electrodes.
channels: {any: [Fz, Pz, Cz, F3, F4, AF3, AF4, AF7, AF8, Fp1, Fp2, P3, P4, Oz, O1, O2]}

parameters:
  blocks: 3
  repeats: 5                  # of each state in a block
  duration: 10s
  rest: 30s

conditions:                   # one word each, so that the screen differs as little as it can
  relax: {show: text, text: Relax}
  arithmetic: {show: text, text: Count}

steps:
  - operator: Put electrodes on Fz and Pz, their reference on one earlobe and the ground on the other.
  - instruct: |
      Relax: let your mind rest.
      Count: silently count down in sevens from any large number.
      Keep your eyes on the word, and your jaw loose.
    duration: 12s
  - repeat: $blocks
    steps:
      - trials: [relax, arithmetic]
        repeat: $repeats
        order: shuffle
        max_run: 3
        duration: $duration
        gap: 2s..3s
    between: [{rest: $rest}]

score:
  paradigm: bands
  window: 1s..end             # reading the word is not part of the state
