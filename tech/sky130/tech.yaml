# yaml-language-server: $schema=../../schemas/technology.schema.json
# SkyWater SKY130. Lengths are in micrometres and areas in square micrometres.
formatVersion: 1
name: sky130
unitsPerMicron: 1000
grid: 0.005
outline: [235, 4]

layers:
  - { name: dnwell, gds: { drawing: [64, 18] }, colour: "#365314", width: 3, spacing: 6.3 }
  - name: nwell
    gds: { drawing: [64, 20], pin: [64, 16], label: [64, 5] }
    colour: "#334155"
    width: 0.84
    spacing: 1.27
  - { name: pwell, gds: { drawing: [64, 44], pin: [122, 16], label: [64, 59] } }
  - { name: diff, gds: { drawing: [65, 20] }, colour: "#15803d", width: 0.15, spacing: 0.27 }
  - { name: tap, gds: { drawing: [65, 44] }, colour: "#a16207", width: 0.15, spacing: 0.27 }
  - { name: nsdm, gds: { drawing: [93, 44] }, width: 0.38, spacing: 0.38 }
  - { name: psdm, gds: { drawing: [94, 20] }, width: 0.38, spacing: 0.38 }
  - { name: lvtn, gds: { drawing: [125, 44] }, width: 0.38, spacing: 0.38 }
  - { name: hvtp, gds: { drawing: [78, 44] }, width: 0.38, spacing: 0.38 }
  - { name: hvi, gds: { drawing: [75, 20] }, width: 0.6, spacing: 0.7 }
  - { name: hvntm, gds: { drawing: [125, 20] }, width: 0.7, spacing: 0.7 }
  - { name: rpm, gds: { drawing: [86, 20] }, width: 1.27, spacing: 0.84 }
  - { name: urpm, gds: { drawing: [79, 20] }, width: 1.27, spacing: 0.84 }
  - { name: npc, gds: { drawing: [95, 20] }, width: 0.27, spacing: 0.27 }
  - { name: polyres, gds: { drawing: [66, 13] } }
  - { name: diodeid, gds: { drawing: [81, 23] } }
  - { name: pnpid, gds: { drawing: [82, 44] } }
  - { name: subcut, gds: { drawing: [81, 53] } }
  - { name: capm, gds: { drawing: [89, 44] }, colour: "#e2e8f0", width: 1, spacing: 0.84 }
  - { name: cap2m, gds: { drawing: [97, 44] }, colour: "#fde68a", width: 1, spacing: 0.84 }
  - { name: lvid, gds: { drawing: [81, 60] } }
  - name: poly
    gds: { drawing: [66, 20], pin: [66, 16], label: [66, 5] }
    colour: "#dc2626"
    width: 0.15
    spacing: 0.21
    antenna: { thickness: 0.18, limit: [[0, 50]] }
  - { name: licon1, kind: cut, gds: { drawing: [66, 44] }, width: 0.17, spacing: 0.17 }

  - name: li1
    kind: routing
    gds: { drawing: [67, 20], pin: [67, 16], label: [67, 5] }
    colour: "#9c8f7a"
    direction: vertical
    pitch: 0.46
    width: 0.17
    spacing: 0.17
    area: 0.0561
    antenna: { thickness: 0.1, limit: [[0, 75], [22.5, 10200]] }
  - name: mcon
    kind: cut
    gds: { drawing: [67, 44] }
    width: 0.17
    spacing: 0.19
    enclosure: { below: [0, 0], above: [0.03, 0.06] }
    antenna: { limit: [[0, 3], [22.5, 408]] }

  - name: met1
    kind: routing
    gds: { drawing: [68, 20], pin: [68, 16], label: [68, 5] }
    colour: "#3b82f6"
    direction: horizontal
    pitch: 0.34
    width: 0.14
    spacing: 0.14
    wideSpacing: [{ width: 3, spacing: 0.28 }]
    area: 0.083
    enclosedArea: 0.14
    antenna: { thickness: 0.36, limit: &metalLimit [[0, 400], [0.0125, 400], [0.0225, 2609], [22.5, 11600]] }
  - name: via
    kind: cut
    gds: { drawing: [68, 44] }
    width: 0.15
    spacing: 0.17
    enclosure: { below: [0.055, 0.085], above: [0.055, 0.085] }
    antenna: { limit: &viaLimit [[0, 6], [22.5, 816]] }

  - name: met2
    kind: routing
    gds: { drawing: [69, 20], pin: [69, 16], label: [69, 5] }
    colour: "#ec4899"
    direction: vertical
    pitch: 0.46
    width: 0.14
    spacing: 0.14
    wideSpacing: [{ width: 3, spacing: 0.28 }]
    area: 0.0676
    enclosedArea: 0.14
    antenna: { thickness: 0.36, limit: *metalLimit }
  - name: via2
    kind: cut
    gds: { drawing: [69, 44] }
    width: 0.2
    spacing: 0.2
    enclosure: { below: [0.04, 0.085], above: [0.065, 0.065] }
    antenna: { limit: *viaLimit }

  - name: met3
    kind: routing
    gds: { drawing: [70, 20], pin: [70, 16], label: [70, 5] }
    colour: "#22c55e"
    direction: horizontal
    pitch: 0.68
    width: 0.3
    spacing: 0.3
    wideSpacing: [{ width: 3, spacing: 0.4 }]
    area: 0.24
    enclosedArea: 0.2
    antenna: { thickness: 0.845, limit: *metalLimit }
  - name: via3
    kind: cut
    gds: { drawing: [70, 44] }
    width: 0.2
    spacing: 0.2
    enclosure: { below: [0.06, 0.09], above: [0.065, 0.065] }
    antenna: { limit: *viaLimit }

  - name: met4
    kind: routing
    gds: { drawing: [71, 20], pin: [71, 16], label: [71, 5] }
    colour: "#f59e0b"
    direction: vertical
    pitch: 0.92
    width: 0.3
    spacing: 0.3
    wideSpacing: [{ width: 3, spacing: 0.4 }]
    area: 0.24
    enclosedArea: 0.2
    antenna: { thickness: 0.845, limit: *metalLimit }
  - name: via4
    kind: cut
    gds: { drawing: [71, 44] }
    width: 0.8
    spacing: 0.8
    enclosure: { below: [0.19, 0.19], above: [0.31, 0.31] }
    antenna: { limit: *viaLimit }

  - name: met5
    kind: routing
    gds: { drawing: [72, 20], pin: [72, 16], label: [72, 5] }
    colour: "#a855f7"
    direction: horizontal
    pitch: 3.4
    width: 1.6
    spacing: 1.6
    area: 4
    antenna: { thickness: 1.26, limit: *metalLimit }

# li1 is too resistive for signals, and met5 is left to the chip above the block.
routingLayers: [met1, met4]
power: { width: 1.6, pitch: 100 }
supplies:
  power: [VPWR, VDD, VCC, VDPWR, "vccd*"]
  ground: [VGND, VSS, GND, "vssd*"]

# Diffusion must be within 15 of a tap; the rest allows for the way across the row.
tapDistance: 14
# Wells reach 0.19 past a cell and must stay 1.27 apart.
minRowGap: 1.65

libraries: { sky130_fd_sc_hd: sky130_fd_sc_hd__ }
cells:
  tap: ["sky130_fd_sc_*__tapvpwrvgnd_1"]
  diode: ["sky130_fd_sc_*__diode_2"]
  decap: ["sky130_fd_sc_*__decap_*"]
  fill: ["sky130_fd_sc_*__fill_1", "sky130_fd_sc_*__fill_2", "sky130_fd_sc_*__fill_4", "sky130_fd_sc_*__fill_8"]
  tieHigh: ["sky130_fd_sc_*__conb_1/HI"]
  tieLow: ["sky130_fd_sc_*__conb_1/LO"]
  buffer: ["sky130_fd_sc_*__buf_2"]
  tristate: ["sky130_fd_sc_*__ebuf*", "sky130_fd_sc_*__einv*"]
  clockBuffer: ["sky130_fd_sc_*__clkbuf_*"]
  delay: ["sky130_fd_sc_*__dlygate4sd*_1"]
  avoid:
    # Made for power gating, probing, delay and clock trees.
    - "sky130_fd_sc_*__lpflow_*"
    - "sky130_fd_sc_*__probe*"
    - "sky130_fd_sc_*__*dly*"
    - "sky130_fd_sc_*__clk*"
    # These break licon.8a.
    - sky130_fd_sc_hd__a2111oi_0
    - sky130_fd_sc_hd__buf_16
  physical:
    - "sky130_*_sc_*__decap_*"
    - "sky130_*_sc_*__fill_*"
    - "sky130_*_sc_*__tap*"
    - "sky130_*_sc_*__diode_*"
    - "sky130_*_sc_*__fakediode_*"

pinOrders:
  - { cells: ["sky130_fd_sc_hd__*dfbb*"], pins: [Q, Q_N, D, SCD, SCE, CLK, CLK_N, SET_B, RESET_B] }
  - { cells: ["sky130_fd_sc_hd__sdfr*"], pins: [Q, Q_N, CLK, CLK_N, D, SCD, SCE, RESET_B] }
  - { cells: ["sky130_fd_sc_hd__dlr*"], pins: [Q, Q_N, RESET_B, D, GATE, GATE_N] }
  - { cells: ["sky130_fd_sc_hd__*dlclkp_*"], pins: [GCLK, SCE, GATE, CLK] }
  - { cells: ["sky130_fd_sc_hd__lpflow_isobufsrc*"], pins: [X, SLEEP, A] }
  - { cells: ["sky130_fd_sc_hd__*"] }

pcells:
  layers:
    well: nwell
    substrate: pwell
    deepWell: dnwell
    active: diff
    tap: tap
    nImplant: nsdm
    pImplant: psdm
    poly: poly
    contact: licon1
    polyContactMask: npc
    thickOxide: hvi
    resistorMarker: polyres
    diodeMarker: diodeid
    bipolarMarker: pnpid
    substrateMarker: subcut
    strap: met1
  rules:
    gateEndCap: 0.13
    activeOverhang: 0.25
    polyToActive: 0.075
    contactToGate: 0.055
    activeAroundContact: 0.06
    activeBesideContact: 0.04
    tapAroundContact: 0.12
    polyAroundContact: 0.05
    polyPastContact: 0.08
    metalPastContact: 0.08
    polyContactToActive: 0.235
    polyContactToNActive: 0.19
    maskAroundPolyContact: 0.1
    implantAroundActive: 0.125
    activeSpacing: 0.27
    wellAroundActive: 0.18
    wellToActive: 0.34
    wellToTap: 0.13
    wellSpacing: 1.27
    thickOxideAroundActive: 0.185
    thickOxideToWell: 0.7
    deepWellOverWell: 1.03
    wellPastDeepWell: 0.4
    deepWellToWell: 4.5
    # Extractors join taps that are closer than 1.1, whatever marker lies between them.
    substrateMarkerToTap: 1.1
    resistorSpacing: 0.48
    resistorHead: 2.08
    resistorSlotWidth: 0.19
    resistorSlotLength: 2
    resistorSlotSpacing: 0.51
    metalAroundPlate: 0.14
    plateToVia: 0.14
    plateToMetal: 1.34
    emitterToBase: 0.345
    baseWidth: 0.36
    collectorWidth: 0.505
    widestFinger: 20
    narrowestFold: 1
    longestDummy: 0.5
    supplyWidth: 0.8
  thickOxideRules: { activeSpacing: 0.3, wellAroundActive: 0.33, wellToActive: 0.43, wellToTap: 0.43, wellSpacing: 2 }

# The rows are those of sky130_fd_sc_hd, so its floorplans serve.
standardCells:
  height: 2.72
  railWidth: 0.48
  n: { model: sky130_fd_pr__nfet_01v8, width: 0.65, resistance: 3400 }
  p: { model: sky130_fd_pr__pfet_01v8, width: 1, resistance: 7800 }
  diode: sky130_fd_pr__diode_pw2nd_05v5
  voltage: 1.8
  gateCapacitance: 9.3
  diffusionCapacitance: 3.5

devices:
  - &nfet
    model: sky130_fd_pr__nfet_01v8
    aliases: [nfet_01v8]
    subcircuit: true
    pcell: mosfet
    width: [0.42, 100000]
    length: [0.15, 100]
  - { <<: *nfet, model: sky130_fd_pr__nfet_01v8_lvt, aliases: [nfet_01v8_lvt], marks: { lvtn: 0.18 } }
  - &thickNfet
    <<: *nfet
    model: sky130_fd_pr__nfet_g5v0d10v5
    aliases: [nfet_g5v0d10v5]
    thickOxide: true
    length: [0.5, 100]
    marks: { hvntm: 0.185 }
  - <<: *thickNfet
    model: sky130_fd_pr__nfet_05v0_nvt
    aliases: [nfet_05v0_nvt]
    length: [0.9, 100]
    marks: { hvntm: 0.185, lvtn: 0.18 }
  - <<: *thickNfet
    model: sky130_fd_pr__nfet_03v3_nvt
    aliases: [nfet_03v3_nvt]
    marks: { hvntm: 0.185, lvtn: 0.18, lvid: 0.18 }
  - &pfet { <<: *nfet, model: sky130_fd_pr__pfet_01v8, aliases: [pfet_01v8], type: p }
  - { <<: *pfet, model: sky130_fd_pr__pfet_01v8_hvt, aliases: [pfet_01v8_hvt], marks: { hvtp: 0.18 } }
  - <<: *pfet
    model: sky130_fd_pr__pfet_01v8_lvt
    aliases: [pfet_01v8_lvt]
    length: [0.35, 100]
    marks: { lvtn: 0.18 }
  - { <<: *pfet, model: sky130_fd_pr__pfet_g5v0d10v5, aliases: [pfet_g5v0d10v5], thickOxide: true, length: [0.5, 100] }

  - &varactor
    model: sky130_fd_pr__cap_var_lvt
    aliases: [cap_var_lvt]
    subcircuit: true
    pcell: varactor
    width: [1, 100]
    length: [0.18, 100]
    marks: { lvtn: 0.18 }
    rules: { contactToGate: 0.25, activeAroundContact: 0.12, wellAroundActive: 0.76 }
  - { <<: *varactor, model: sky130_fd_pr__cap_var_hvt, aliases: [cap_var_hvt], marks: { hvtp: 0.18 } }
  - &mim
    model: sky130_fd_pr__cap_mim_m3_1
    aliases: [cap_mim_m3_1]
    subcircuit: true
    pcell: capacitor
    plate: { layer: capm, metal: met3 }
    width: [1, 1000]
    length: [1, 1000]
  - <<: *mim
    model: sky130_fd_pr__cap_mim_m3_2
    aliases: [cap_mim_m3_2]
    plate: { layer: cap2m, metal: met4 }
    width: [1.6, 1000]
    length: [1.6, 1000]
    rules: { plateToVia: 0.2 }

  - model: sky130_fd_pr__res_generic_po
    aliases: [res_generic_po]
    pcell: resistor
    bulkless: true
    width: [0.33, 100]
    length: [0.33, 100000]
    marks: { npc: 0.1 }
    rules: { resistorHead: 0.75, resistorSlotWidth: 0, resistorSlotLength: 0.67 }
  - &high
    model: sky130_fd_pr__res_high_po
    aliases: [res_high_po]
    subcircuit: true
    pcell: resistor
    type: p
    width: [0.35, 100]
    length: [0.51, 100000]
    marks: { rpm: 0.2, npc: 0.095, psdm: 0.11 }
  - { <<: *high, model: sky130_fd_pr__res_high_po_0p35, aliases: [res_high_po_0p35], width: 0.35 }
  - { <<: *high, model: sky130_fd_pr__res_high_po_0p69, aliases: [res_high_po_0p69], width: 0.69 }
  - { <<: *high, model: sky130_fd_pr__res_high_po_1p41, aliases: [res_high_po_1p41], width: 1.41 }
  - { <<: *high, model: sky130_fd_pr__res_high_po_2p85, aliases: [res_high_po_2p85], width: 2.85 }
  - { <<: *high, model: sky130_fd_pr__res_high_po_5p73, aliases: [res_high_po_5p73], width: 5.73 }
  - &xhigh
    model: sky130_fd_pr__res_xhigh_po
    aliases: [res_xhigh_po]
    subcircuit: true
    pcell: resistor
    type: p
    width: [0.35, 100]
    length: [0.51, 100000]
    marks: { urpm: 0.2, npc: 0.095, psdm: 0.11 }
  - { <<: *xhigh, model: sky130_fd_pr__res_xhigh_po_0p35, aliases: [res_xhigh_po_0p35], width: 0.35 }
  - { <<: *xhigh, model: sky130_fd_pr__res_xhigh_po_0p69, aliases: [res_xhigh_po_0p69], width: 0.69 }
  - { <<: *xhigh, model: sky130_fd_pr__res_xhigh_po_1p41, aliases: [res_xhigh_po_1p41], width: 1.41 }
  - { <<: *xhigh, model: sky130_fd_pr__res_xhigh_po_2p85, aliases: [res_xhigh_po_2p85], width: 2.85 }
  - { <<: *xhigh, model: sky130_fd_pr__res_xhigh_po_5p73, aliases: [res_xhigh_po_5p73], width: 5.73 }

  - &pnp
    model: sky130_fd_pr__pnp_05v5_W0p68L0p68
    aliases: [pnp_05v5_W0p68L0p68]
    subcircuit: true
    pcell: pnp
    type: p
    width: 0.68
    length: 0.68
  - { <<: *pnp, model: sky130_fd_pr__pnp_05v5_W3p40L3p40, aliases: [pnp_05v5_W3p40L3p40], width: 3.4, length: 3.4 }

  - &diode
    model: sky130_fd_pr__diode_pw2nd_05v5
    aliases: [diode_pw2nd_05v5]
    subcircuit: true
    pcell: diode
    diodeUnits: { area: 1e12, perimeter: 1e6 }
    width: [0.45, 25]
    length: [0.45, 1000]
  - <<: *diode
    model: sky130_fd_pr__diode_pw2nd_11v0
    aliases: [diode_pw2nd_11v0]
    thickOxide: true
    marks: { hvntm: 0.185 }
  - &pdiode { <<: *diode, model: sky130_fd_pr__diode_pd2nw_05v5, aliases: [diode_pd2nw_05v5], type: p }
  - { <<: *pdiode, model: sky130_fd_pr__diode_pd2nw_11v0, aliases: [diode_pd2nw_11v0], thickOxide: true }
shorts: [short]
