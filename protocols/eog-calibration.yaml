version: 1
name: eog-calibration
title: Calibration of looks left and right
description: Five looks each way. Later runs of eog and eog-cursor can use it, with --set calibration=saved.
channels: {any: [F7, F8, AF7, AF8]}

parameters:
  looks: 5                    # to each side

conditions:
  left: {show: arrow, direction: left}
  right: {show: arrow, direction: right}

steps:
  - operator: >
      Put the electrodes on F7 and F8, beside the eyes, and the ground on an earlobe. With one channel, record F7
      against F8.
  - instruct: At each arrow, look to that side for a second, then back to the middle. Keep your head still.
    duration: 6s
  - {trials: [left], role: calibrate, repeat: $looks, duration: 1s, gap: 2s}
  - rest: 5s
  - {trials: [right], role: calibrate, repeat: $looks, duration: 1s, gap: 2s}

score: {paradigm: eog}
