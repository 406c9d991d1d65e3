version: 1
name: cvep-classic
title: Slow c-VEP as in Klečková (2016)
description: The whole screen follows a slow 32-bit pattern in one of four shifts, seen through closed or open eyes.
channels: {any: [O1, O2, Oz, P3, P4, T5, T6, Fz, Pz]}

parameters:
  eyes: {default: closed, choices: [closed, open], description: Open eyes get a dimmer screen.}
  repeats: 3                  # of each target
  duration: 2min
  rest: 2min

conditions:
  T1: &target                 # `<<: *target` copies these keys
    show: code
    bits: 11100110100100001010111011000110
    bit_rate: 10
    exact: false              # a 75 or 144 Hz screen takes the nearest rate that it can show
    pattern: fullscreen
    brightness: {$eyes: {closed: 50%, open: 20%}}
  T2: {<<: *target, shift: 4}
  T3: {<<: *target, shift: 8}
  T4: {<<: *target, shift: 12}

steps:
  - operator: >
      The study used P3, P4, O1, O2, T5, T6, Fz and Pz. With fewer channels, take O1 and O2 against Fpz.
      Darken the room.
  - instruct:
      $eyes:
        closed: Face the screen, close your eyes and relax. It will flash from time to time.
        open: Look at the middle of the screen and relax. It will flash from time to time.
    duration: 8s
  - repeat: $repeats
    name: series
    order: shuffle            # in a recording of its own, a target could be told by its noise alone
    steps:
      - steps: [{rest: $rest}, {trials: [T1], duration: $duration}]
      - steps: [{rest: $rest}, {trials: [T2], duration: $duration}]
      - steps: [{rest: $rest}, {trials: [T3], duration: $duration}]
      - steps: [{rest: $rest}, {trials: [T4], duration: $duration}]
  - instruct: That is all.
    duration: 2s

score: {paradigm: cvep, method: template}
