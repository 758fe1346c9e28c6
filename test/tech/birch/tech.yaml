# A made-up 0.25 um process with four metals. It shares no name, number, grid or rule with a shipped one.
formatVersion: 1
name: birch
unitsPerMicron: 2000
grid: 0.01
outline: [99, 0]

layers:
  - { name: TUB, gds: { drawing: [101, 0], pin: [101, 1] }, width: 1.2, spacing: 1.2 }
  - { name: OD, gds: { drawing: [102, 0] }, width: 0.3, spacing: 0.4 }
  - { name: TIE, gds: { drawing: [102, 0] }, spacing: 0.4 }
  - { name: PP, gds: { drawing: [103, 0] }, width: 0.44, spacing: 0.44 }
  - { name: PO, gds: { drawing: [104, 0] }, width: 0.24, spacing: 0.32 }
  - { name: DIO, gds: { drawing: [105, 0] } }
  - { name: CO, kind: cut, gds: { drawing: [110, 0] }, width: 0.28, spacing: 0.3 }
  - &metal
    name: AL1
    kind: routing
    gds: { drawing: [111, 0], pin: [111, 1], label: [111, 2] }
    direction: horizontal
    pitch: 0.76
    width: 0.3
    spacing: 0.3
    area: 0.2
  - &via
    name: V12
    kind: cut
    gds: { drawing: [112, 0] }
    width: 0.32
    spacing: 0.36
    enclosure: { below: [0.02, 0.08], above: [0.02, 0.08] }
  - &upper
    <<: *metal
    name: AL2
    gds: { drawing: [113, 0], pin: [113, 1], label: [113, 2] }
    direction: vertical
    pitch: 0.84
    width: 0.36
    spacing: 0.36
    area: 0.3
  - { <<: *via, name: V23, gds: { drawing: [114, 0] } }
  - { <<: *upper, name: AL3, gds: { drawing: [115, 0], pin: [115, 1], label: [115, 2] }, direction: horizontal }
  - { <<: *via, name: V34, gds: { drawing: [116, 0] } }
  - { <<: *upper, name: AL4, gds: { drawing: [117, 0], pin: [117, 1], label: [117, 2] }, pitch: 1.2, width: 0.6 }

routingLayers: [AL2, AL4]
power: { layer: AL4, width: 2.4, pitch: 90 }
supplies: { power: [VDD], ground: [VSS] }
tapDistance: 25
minRowGap: 2.4

pcells:
  layers: { well: TUB, active: OD, tap: TIE, pImplant: PP, poly: PO, contact: CO, diodeMarker: DIO, strap: AL1 }
  rules:
    gateEndCap: 0.3
    activeOverhang: 0.44
    polyToActive: 0.12
    contactToGate: 0.2
    activeAroundContact: 0.12
    tapAroundContact: 0.12
    polyAroundContact: 0.12
    polyPastContact: 0.12
    metalPastContact: 0.08
    polyContactToActive: 0.26
    implantAroundActive: 0.22
    implantAroundGate: 0.34
    activeSpacing: 0.4
    wellAroundActive: 0.56
    wellToActive: 0.56
    wellToTap: 0.4
    wellSpacing: 2
    widestFinger: 16
    narrowestFold: 2
    longestDummy: 1
    supplyWidth: 1.2

standardCells:
  height: 7.56
  railWidth: 0.8
  n: { model: nch, width: 1.4, resistance: 4000 }
  p: { model: pch, width: 2, resistance: 9000 }
  diode: ndio
  voltage: 2.5
  gateCapacitance: 7
  diffusionCapacitance: 2

devices:
  - &nch { model: nch, pcell: mosfet, width: [0.3, 10000], length: [0.24, 50] }
  - { <<: *nch, model: pch, type: p }
  - { model: ndio, pcell: diode, width: [0.8, 20], length: [0.8, 20] }
