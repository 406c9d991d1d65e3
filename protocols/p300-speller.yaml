version: 1
name: p300-speller
title: Spelling with flashing rows and columns
description: The subject counts the flashes of one key, each of which evokes a P300. A short calibration comes first.
channels: {any: [Pz, Cz, POz, Oz, P7, P8]}

parameters:
  text: {default: HELLO WORLD, description: "What the subject copies, or `free` for their own text."}
  keyboard: {default: abc, description: "abc, qwerty or a list of rows."}
  calibration: {default: new, choices: [new, saved], description: "`saved` uses the subject's latest one."}
  calibration_text: BRAIN POWER
  repetitions: {default: 12, description: "How often each row and column flashes for one letter, at most."}
  duration: {default: 3min, description: "How long free spelling lasts."}

calibration: $calibration

steps:
  - operator: Put the electrodes on Pz and Cz, and the reference and ground on the earlobes. Any more go at the back.
  - when: {calibration: new}
    steps:
      - instruct: First the computer learns from you. Look at the key in the frame, and count its flashes in silence.
        duration: 6s
      - {spell: $calibration_text, by: flash, role: calibrate, repetitions: 8, cue: 2s}
  - instruct: |
      To type a key, look at it and count its flashes in silence. If a frame marks a key, type that one.
      The arrow deletes a wrong letter.
    duration: 8s
  - {spell: $text, by: flash, keyboard: $keyboard, repetitions: $repetitions, duration: $duration, cue: 2s, feedback: 1s}

score: {paradigm: erp}
