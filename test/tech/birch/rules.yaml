formatVersion: 1

layers:
  nDiff: { or: OD, not: [PP, TUB] }
  pDiff: { and: [OD, PP, TUB] }
  nTie: { and: [OD, TUB], not: PP }
  pTie: { and: [OD, PP], not: TUB }
  nSource: { or: nDiff, not: PO }
  pSource: { or: pDiff, not: PO }
  source: { or: [nSource, pSource] }
  nGate: { and: [nDiff, PO] }
  pGate: { and: [pDiff, PO] }
  gate: { or: [nGate, pGate] }
  fieldPoly: { or: PO, not: OD }
  junction: { and: [nDiff, DIO] }
  polyContact: { and: [CO, PO] }
  activeContact: { and: [CO, OD] }

deviceLayers: [OD, PO, CO]

rules:
  - { name: T1, layer: pDiff, enclosure: 0.56, by: TUB }
  - { name: T2, layer: nDiff, spacing: 0.56, to: TUB }
  - { name: T3, layer: nTie, enclosure: 0.4, by: TUB }
  - { name: T4, layer: pTie, spacing: 0.4, to: TUB }
  - { name: G1, layer: gate, extension: 0.44, by: OD, notAt: fieldPoly }
  - { name: G2, layer: gate, extension: 0.3, by: PO, notAt: source }
  - { name: G3, layer: fieldPoly, spacing: 0.12, to: OD, mayTouch: true }
  - { name: C1, layer: activeContact, enclosure: 0.12, by: OD }
  - { name: C2, layer: polyContact, enclosure: 0.12, by: PO }
  - { name: C3, layer: polyContact, spacing: 0.26, to: OD }
  - { name: C4, layer: activeContact, spacing: 0.2, to: PO }
  - { name: C5, layer: CO, enclosure: 0, by: AL1 }
  - { name: C6, layer: CO, ends: 0.08, by: AL1 }

extraction:
  substrate: bulk
  wells: [TUB]
  diffusions: [nSource, pSource, nTie, pTie]
  wiring: [PO, CO, AL1, V12, AL2, V23, AL3, V34, AL4]
  connections:
    - [TUB, nTie, CO, pTie, substrate]
    - [nSource, CO, pSource]
    - [PO, CO, AL1, V12, AL2, V23, AL3, V34, AL4]
  devices:
    - { model: nch, kind: mosfet, body: nGate, ends: nSource, terminals: [nSource, PO, nSource, substrate] }
    - { model: pch, kind: mosfet, body: pGate, ends: pSource, terminals: [pSource, PO, pSource, TUB] }
    - { model: ndio, kind: diode, body: junction, terminals: [substrate, nSource] }
  libraryCells: ["lc_*"]
  optionalCells: ["lc_decap_*", "lc_fill_*", "lc_tap_*", "lc_diode_*"]
