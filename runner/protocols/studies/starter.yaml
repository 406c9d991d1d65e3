version: 1
study: Two kinds of flicker     # the title of its results
subjects: 6                     # how many you plan to record
visits: 1                       # how many times each one comes
# groups: [rested, tired]       # each subject is put into one, so that their sizes stay equal
# language: cs                  # what the subject sees and hears
# consent: Your lab's own words. The screening questions always follow them.

questions:
  comfort: {text: How comfortable was that?, scale: 1..7, ends: [awful, pleasant]}

session:                        # a part is a shipped protocol (`eegrun protocols`), or a file beside this one
  - {protocol: eyes, set: {repeats: 6}}
  - order: counterbalance       # half of the subjects start with each
    parts:
      - {protocol: ssvep, set: {blocks: 1}, ask: [comfort]}
      - {protocol: cvep, set: {blocks: 1}, ask: [comfort]}

compare:                        # plan these before the first subject; each gives the first level minus the second
  - {measure: bit_rate, by: task, levels: [cvep, ssvep]}
  - {measure: comfort, by: task, levels: [cvep, ssvep]}
