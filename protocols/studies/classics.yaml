version: 1
study: Three classic brain-computer interfaces
description: >
  SSVEP as in Rubáš (2022), slow c-VEP as in Klečková (2016) and commands by eye movement as in Loboda (2017), on
  the same subjects. Each of the two visits fits in about an hour.
subjects: 12
visits: 2

questions:
  comfort: {text: How comfortable was that?, scale: 1..7, ends: [awful, pleasant]}

session:
  - {protocol: eyes, set: {repeats: 6}, visits: [1]}      # shows that the rig records a brain
  - order: counterbalance
    parts:
      - {protocol: ssvep-classic, visits: [1], ask: [comfort]}
      - {protocol: cvep-classic, visits: [1], ask: [comfort]}
  - {protocol: eog, visits: [2], ask: [comfort]}          # its electrodes are beside the eyes

compare:
  - {measure: accuracy, by: task, levels: [ssvep-classic, cvep-classic, eog]}
  - {measure: bit_rate, by: task, levels: [ssvep-classic, cvep-classic, eog]}
  - {measure: comfort, by: task, levels: [ssvep-classic, cvep-classic, eog]}
