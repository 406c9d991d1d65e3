version: 1
name: eog-cursor
title: Steering a cursor with the eyes
description: After a calibration, each look left or right moves a cursor. The operator can put it back in the middle.
channels: {any: [F7, F8, AF7, AF8]}

parameters:
  looks: 5                    # to each side in the calibration
  duration: 2min
  calibration: {default: new, choices: [new, saved], description: "`saved` uses the subject's latest one."}
  method: {default: shape, choices: [shape, peak], description: Loboda (2017) used peak.}

calibration: $calibration

conditions:
  left: {show: arrow, direction: left}
  right: {show: arrow, direction: right}
  cursor: {show: cursor}

steps:
  - operator: >
      Put the electrodes on F7 and F8, beside the eyes, and the ground on an earlobe. With one channel, record F7
      against F8.
  - when: {calibration: new}
    steps:
      - instruct: At each arrow, look to that side for a second, then back to the middle. Keep your head still.
        duration: 6s
      - {trials: [left], role: calibrate, repeat: $looks, duration: 1s, gap: 2s}
      - rest: 5s
      - {trials: [right], role: calibrate, repeat: $looks, duration: 1s, gap: 2s}
  - instruct: Move the dot as you like. Each look to one side moves it one step.
    duration: 6s
  - {trials: [cursor], free: true, duration: $duration}

score: {paradigm: eog, method: $method}
