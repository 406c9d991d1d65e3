version: 1
name: ssvep-classic
title: SSVEP as in Rubáš (2022)
description: Three trials of 20 s each at 13 Hz, 20 Hz and rest, scored by the band ratio. Nine trials cannot show much.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  repeats: 3
  duration: 20s
  output: {default: screen, choices: [screen, led], description: The study used an LED.}
  tones: {default: off, choices: [off, on], description: Sound a tone while a frequency stands out in the EEG.}
  threshold: {default: 2, description: How many times its neighbours' power a band needs for its tone.}

conditions:                   # a square wave is clean only on the LED
  13Hz: {show: flicker, frequency: 13 Hz, output: $output, wave: {$output: {screen: sine, led: square}}}
  20Hz: {show: flicker, frequency: 20 Hz, output: $output, wave: {$output: {screen: sine, led: square}}}
  rest: {show: fixation}

chains:                       # a ratio of powers does not depend on the amplifier's gain
  low_tone:
    blocks:
      - {block: ratio, frequency: 13 Hz, window: 4s}
      - {block: smooth, time: 0.5s}
      - {block: threshold, above: $threshold}
      - {block: tone, frequency: 440 Hz}
  high_tone:
    blocks:
      - {block: ratio, frequency: 20 Hz, window: 4s}
      - {block: smooth, time: 0.5s}
      - {block: threshold, above: $threshold}
      - {block: tone, frequency: 660 Hz}

steps:
  - operator: Put the electrodes on Oz and Fpz, and the ground on an earlobe. Dim the room.
  - instruct: {$output: {screen: Look at the middle of the screen., led: Look at the LED.}}
    duration: 5s
  - trials: [13Hz, 20Hz, rest]
    repeat: $repeats
    order: balanced
    duration: $duration
    gap: 5s
    chains: {$tones: {off: [], on: [low_tone, high_tone]}}

score: {paradigm: ssvep, method: ratio}
