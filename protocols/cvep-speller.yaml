version: 1
name: cvep-speller
title: Spelling with coded keys
description: Each key follows a code of its own. The subject sits down and types, with no calibration.
channels: {any: [Oz, POz, O1, O2]}

parameters:
  text: {default: HELLO WORLD, description: "What the subject copies, or `free` for their own text."}
  keyboard: {default: abc, description: "abc, qwerty or a list of rows."}
  method: {default: uncalibrated, choices: [uncalibrated, reconvolution], description: "`reconvolution` calibrates first."}
  calibration_text: CALIBRATE NOW
  duration: {default: 3min, description: "How long free spelling lasts."}
  longest: {default: 8.4s, description: "The longest time for one selection. The first letters take longer than the later ones."}
  brightness: 100%

steps:
  - operator: >
      Put the electrodes on Oz and Fpz, and the ground on an earlobe. If there is a second input, put it on POz,
      against the same reference. Any more go around Oz. Dim the room.
  - when: {method: reconvolution}
    steps:
      - instruct: First the computer learns from you. Keep your eyes on the key in the frame while the keys flicker.
        duration: 6s
      - {spell: $calibration_text, by: code, role: calibrate}
  - instruct: |
      To type a key, keep your eyes on it while the keys flicker. If a frame marks a key, type that one.
      The arrow deletes a wrong letter.
    duration: 8s
  - {spell: $text, by: code, keyboard: $keyboard, duration: $duration, longest: $longest, brightness: $brightness}

score: {paradigm: cvep, method: $method}
