version: 1
name: starter                 # runs are filed under this name
title: Relaxing against counting

parameters:                   # `$repeats` stands for this value; --set repeats=3 changes it for one run
  repeats: 15

conditions:                   # the label of each kind of trial, and what it presents
  relax: {show: fixation}
  arithmetic: {show: text, text: Count down in sevens}
  # Others: {show: flicker, frequency: 13 Hz}, {show: tone, frequency: 440 Hz}, {show: image, file: face.png}

steps:
  - operator: Put the electrodes on Fz and Pz, and the ground on an earlobe.   # waits for you
  - instruct: Relax while you see the cross. Otherwise count in your head.     # the subject reads this
    duration: 5s
  - trials: [relax, arithmetic]
    repeat: $repeats          # of each
    order: shuffle
    duration: 5s
    gap: 2s..3s               # drawn anew for each trial

score:                        # delete this and the next line to record only
  paradigm: bands
