# yaml-language-server: $schema=../../schemas/technology.schema.json
# IHP SG13G2. Lengths are in micrometres and areas in square micrometres.
formatVersion: 1
name: sg13g2
unitsPerMicron: 1000
grid: 0.005
outline: [189, 4]
netlists: { inMetres: true, fingers: ng }

layers:
  - { name: nBuLay, gds: { drawing: [32, 0] }, colour: "#365314", width: 1, spacing: 1.5 }
  - { name: NWell, gds: { drawing: [31, 0], pin: [31, 2] }, colour: "#334155", width: 0.62, spacing: 0.62 }
  - name: Activ
    gds: { drawing: [1, 0] }
    colour: "#15803d"
    width: 0.15
    spacing: 0.21
    area: 0.122
    enclosedArea: 0.15
  # The same mask; only the generators tell taps apart.
  - { name: Tap, gds: { drawing: [1, 0] }, colour: "#a16207", spacing: 0.21 }
  - { name: pSD, gds: { drawing: [14, 0] }, width: 0.31, spacing: 0.31 }
  - { name: nSD, gds: { drawing: [7, 0] }, width: 0.31, spacing: 0.31 }
  - { name: ThickGateOx, gds: { drawing: [44, 0] }, width: 0.86, spacing: 0.86 }
  - { name: SalBlock, gds: { drawing: [28, 0] }, width: 0.42, spacing: 0.42 }
  - { name: EXTBlock, gds: { drawing: [111, 0] }, width: 0.31, spacing: 0.31 }
  - { name: RES, gds: { drawing: [24, 0] } }
  - { name: PolyRes, gds: { drawing: [128, 0] } }
  - { name: Recog.diode, gds: { drawing: [99, 31] } }
  - { name: DigiBnd, gds: { drawing: [16, 0] } }
  - { name: MIM, gds: { drawing: [36, 0] }, colour: "#e2e8f0", width: 1.14, spacing: 0.6, area: 1.3 }
  - { name: Vmim, gds: { drawing: [129, 0] }, colour: "#f8fafc", width: 0.42, spacing: 0.42 }
  - name: GatPoly
    gds: { drawing: [5, 0], pin: [5, 2] }
    colour: "#dc2626"
    width: 0.13
    spacing: 0.18
    area: 0.09
    antenna: { limit: [[0, 200]] }
  - { name: Cont, kind: cut, gds: { drawing: [6, 0] }, width: 0.16, spacing: 0.18, arraySpacing: 0.2 }

  - name: Metal1
    kind: routing
    gds: { drawing: [8, 0], pin: [8, 2], label: [8, 25] }
    colour: "#3b82f6"
    direction: horizontal
    pitch: 0.42
    width: 0.16
    spacing: 0.18
    wideSpacing: [{ width: 0.305, runLength: 1, spacing: 0.22 }, &widest { width: 10.005, runLength: 10, spacing: 0.6 }]
    area: 0.09
    antenna: &metalAntenna { cumulative: true, limit: [[0, 200], [0.159, 200], [0.16, 20000]] }
  - &via
    name: Via1
    kind: cut
    gds: { drawing: [19, 0] }
    width: 0.19
    spacing: 0.22
    arraySpacing: 0.29
    enclosure: { below: [0.01, 0.05], above: [0.005, 0.05] }
    antenna: &viaAntenna { limit: [[0, 20], [0.159, 20], [0.16, 500]] }
  - &metal
    name: Metal2
    kind: routing
    gds: { drawing: [10, 0], pin: [10, 2], label: [10, 25] }
    colour: "#ec4899"
    direction: vertical
    pitch: 0.48
    width: 0.2
    spacing: 0.21
    wideSpacing: [{ width: 0.395, runLength: 1, spacing: 0.24 }, *widest]
    area: 0.144
    antenna: *metalAntenna
  - &upperVia {
      <<: *via,
      name: Via2,
      gds: { drawing: [29, 0] },
      enclosure: { below: [0.005, 0.05], above: [0.005, 0.05] },
    }
  - <<: *metal
    name: Metal3
    gds: { drawing: [30, 0], pin: [30, 2], label: [30, 25] }
    colour: "#22c55e"
    direction: horizontal
    pitch: 0.42
  - { <<: *upperVia, name: Via3, gds: { drawing: [49, 0] } }
  - { <<: *metal, name: Metal4, gds: { drawing: [50, 0], pin: [50, 2], label: [50, 25] }, colour: "#f59e0b" }
  - { <<: *upperVia, name: Via4, gds: { drawing: [66, 0] } }
  - <<: *metal
    name: Metal5
    gds: { drawing: [67, 0], pin: [67, 2], label: [67, 25] }
    colour: "#a855f7"
    direction: horizontal
    pitch: 0.42
  - name: TopVia1
    kind: cut
    gds: { drawing: [125, 0] }
    width: 0.42
    spacing: 0.42
    # 0.42 would do above, but a lone pad must be as wide as a wire.
    enclosure: { below: [0.1, 0.1], above: [0.61, 0.61] }
    antenna: *viaAntenna
  - name: TopMetal1
    kind: routing
    gds: { drawing: [126, 0], pin: [126, 2], label: [126, 25] }
    colour: "#14b8a6"
    direction: vertical
    pitch: 3.28
    width: 1.64
    spacing: 1.64
    antenna: *metalAntenna
  - name: TopVia2
    kind: cut
    gds: { drawing: [133, 0] }
    width: 0.9
    spacing: 1.06
    enclosure: { below: [0.5, 0.5], above: [0.55, 0.55] }
    antenna: *viaAntenna
  - name: TopMetal2
    kind: routing
    gds: { drawing: [134, 0], pin: [134, 2], label: [134, 25] }
    colour: "#fb923c"
    direction: horizontal
    pitch: 4
    width: 2
    spacing: 2
    antenna: *metalAntenna

# Metal1 is the cells' own, and the thick metals are for power and the chip above the block.
routingLayers: [Metal2, Metal5]
power: { layer: TopMetal1, width: 2.2, pitch: 75 }
supplies:
  power: [VDD, VPWR, VCC]
  ground: [VSS, VGND, GND]

# Diffusion must be within 20 of a tap. The foundry's cells have their own.
tapDistance: 17.5
# Wells reach 0.31 past a cell and must stay 0.62 apart.
minRowGap: 1.24

libraries: { sg13g2_stdcell: sg13g2_ }
cells:
  diode: [sg13g2_antennanp]
  decap: ["sg13g2_decap_*"]
  fill: ["sg13g2_fill_*"]
  tieHigh: [sg13g2_tiehi/L_HI]
  tieLow: [sg13g2_tielo/L_LO]
  buffer: [sg13g2_buf_1]
  tristate: ["sg13g2_ebuf*", "sg13g2_einv*"]
  delay: ["sg13g2_dlygate*"]
  avoid: ["sg13g2_dlygate*", sg13g2_sighold]
  physical: ["sg13g2_decap_*", "sg13g2_fill_*", sg13g2_antennanp]

pcells:
  layers:
    well: NWell
    deepWell: nBuLay
    active: Activ
    tap: Tap
    pImplant: pSD
    poly: GatPoly
    contact: Cont
    thickOxide: ThickGateOx
    resistorMarker: PolyRes
    diodeMarker: Recog.diode
    substrateMarker: DigiBnd
    strap: Metal1
  rules:
    gateEndCap: 0.18
    activeOverhang: 0.23
    polyToActive: 0.07
    contactToGate: 0.11
    activeAroundContact: 0.07
    tapAroundContact: 0.095
    polyAroundContact: 0.07
    polyPastContact: 0.07
    metalPastContact: 0.05
    polyContactToActive: 0.14
    implantAroundActive: 0.18
    implantAroundGate: 0.3
    activeSpacing: 0.21
    wellAroundActive: 0.31
    wellToActive: 0.31
    wellToTap: 0.24
    wellSpacing: 1.8
    thickOxideAroundActive: 0.34
    thickOxideToWell: 0.86
    deepWellOverWell: 0.93
    wellPastDeepWell: 0.4
    deepWellToWell: 2.2
    # Extractors join taps that are closer than 1.1, whatever marker lies between them.
    substrateMarkerToTap: 1.2
    resistorSpacing: 0.48
    metalAroundPlate: 0.6
    plateToVia: 0.36
    plateToMetal: 1.2
    plateToOtherVia: 1.22
    widestFinger: 10
    narrowestFold: 1
    longestDummy: 0.5
    supplyWidth: 0.8
  thickOxideRules: { implantAroundGate: 0.4, wellAroundActive: 0.62, wellToActive: 0.62, wellToTap: 0.62 }

# The rows are those of sg13g2_stdcell, so its floorplans serve.
standardCells:
  height: 3.78
  railWidth: 0.44
  n: { model: sg13_lv_nmos, width: 0.74, resistance: 3000 }
  p: { model: sg13_lv_pmos, width: 1.12, resistance: 6500 }
  diode: dantenna
  voltage: 1.2
  gateCapacitance: 12
  diffusionCapacitance: 3

devices:
  - &nmos { model: sg13_lv_nmos, subcircuit: true, pcell: mosfet, width: [0.15, 100000], length: [0.13, 100] }
  - { <<: *nmos, model: sg13_lv_pmos, type: p }
  - { <<: *nmos, model: sg13_hv_nmos, thickOxide: true, width: [0.3, 100000], length: [0.45, 100] }
  - { <<: *nmos, model: sg13_hv_pmos, type: p, thickOxide: true, width: [0.3, 100000], length: [0.4, 100] }

  - model: cap_cmim
    subcircuit: true
    pcell: capacitor
    plate: { layer: MIM, metal: Metal5, cut: Vmim, covered: true }
    # The least side that gives a square plate its least area.
    width: [1.145, 1000]
    length: [1.145, 1000]
    # TopMetal1 that is wider than 30 needs slots.
    rules: { widestFinger: 29 }

  # A contact stands in the middle of its slot's length, and so at its one allowed distance from the body.
  - &rppd
    model: rppd
    aliases: [res_rppd]
    subcircuit: true
    pcell: resistor
    type: p
    optionalBulk: true
    width: [0.5, 25]
    length: [0.5, 100000]
    marks: { pSD: 0.2, EXTBlock: 0.2 }
    bodyMarks: { SalBlock: 0.2 }
    rules: { resistorHead: 0.43, resistorSlotLength: 0.56, metalPastContact: 0.07 }
  - { <<: *rppd, model: rhigh, aliases: [res_rhigh], marks: { pSD: 0.2, nSD: 0.2, EXTBlock: 0.2 } }
  - <<: *rppd
    model: rsil
    aliases: [res_rsil]
    marks: { EXTBlock: 0.2 }
    bodyMarks: { RES: 0 }
    rules: { resistorHead: 0.35, resistorSlotLength: 0.4, metalPastContact: 0.07 }

  - &diode { model: dantenna, subcircuit: true, pcell: diode, bySides: true, width: [0.48, 25], length: [0.48, 1000] }
  - { <<: *diode, model: dpantenna, type: p }
shorts: [ntap1, ptap1]
