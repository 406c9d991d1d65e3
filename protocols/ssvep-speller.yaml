version: 1
name: ssvep-speller
title: Spelling with flickering keys
description: Each key flickers at a frequency and phase of its own. It needs no calibration, and gets faster with use.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  text: {default: HELLO WORLD, description: "What the subject copies, or `free` for their own text."}
  keyboard: {default: abc, description: "abc, qwerty or a list of rows."}
  duration: {default: 3min, description: "How long free spelling lasts."}
  brightness: 100%

steps:
  - operator: >
      Put the electrodes on Oz and Fpz, and the ground on an earlobe. If there is a second input, put it on POz,
      against the same reference. On another amplifier, against a mastoid, that halved the errors. Dim the room.
  - instruct: |
      To type a key, keep your eyes on it while the keys flicker. If a frame marks a key, type that one.
      The arrow deletes a wrong letter.
    duration: 8s
  - {spell: $text, by: flicker, keyboard: $keyboard, duration: $duration, brightness: $brightness}

score: {paradigm: ssvep}
