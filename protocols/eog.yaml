version: 1
name: eog
title: Commands by eye movement, as in Loboda (2017)
description: Ten series, each a calibration and then ten cued looks that are decoded live.
channels: {any: [F7, F8, AF7, AF8]}

parameters:
  series: 10
  looks: 5                    # to each side in a calibration
  repeats: 5                  # of each cue in a test
  rest: 2min
  calibration: {default: new, choices: [new, saved], description: "`saved` uses the subject's latest one."}
  method: {default: shape, choices: [shape, peak], description: The study used peak.}

calibration: $calibration

conditions:
  left: {show: arrow, direction: left}
  right: {show: arrow, direction: right}

steps:
  - operator: >
      Put the electrodes on F7 and F8, beside the eyes, and the ground on an earlobe. With one channel, record F7
      against F8.
  - instruct: At each arrow, look to that side for a second, then back to the middle. Keep your head still.
    duration: 6s
  - repeat: $series
    name: series
    steps:
      - when: {calibration: new}
        steps:
          - {trials: [left], role: calibrate, repeat: $looks, duration: 1s, gap: 2s}
          - rest: 5s
          - {trials: [right], role: calibrate, repeat: $looks, duration: 1s, gap: 2s}
      - trials: [left, right]
        role: test
        repeat: $repeats
        order: shuffle
        countdown: 3s
        duration: 2s
        until: decision
        feedback: 1s
    between: [{rest: $rest}]

score: {paradigm: eog, method: $method}
