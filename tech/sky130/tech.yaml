# yaml-language-server: $schema=../../schemas/technology.schema.json
# SkyWater SKY130. Lengths are in micrometres and areas in square micrometres.
formatVersion: 1
name: sky130
unitsPerMicron: 1000
grid: 0.005
outline: [235, 4]

layers:
  - { name: nwell, gds: { drawing: [64, 20], pin: [64, 16], label: [64, 5] }, width: 0.84, spacing: 1.27 }
  - { name: pwell, gds: { drawing: [64, 44], pin: [122, 16], label: [64, 59] } }
  - { name: diff, gds: { drawing: [65, 20] }, width: 0.15, spacing: 0.27 }
  - { name: tap, gds: { drawing: [65, 44] }, width: 0.15, spacing: 0.27 }
  - { name: nsdm, gds: { drawing: [93, 44] }, width: 0.38, spacing: 0.38 }
  - { name: psdm, gds: { drawing: [94, 20] }, width: 0.38, spacing: 0.38 }
  - { name: poly, gds: { drawing: [66, 20], pin: [66, 16], label: [66, 5] }, width: 0.15, spacing: 0.21 }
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

cells:
  tap: ["sky130_fd_sc_*__tapvpwrvgnd_1"]
  diode: ["sky130_fd_sc_*__diode_2"]
  decap: ["sky130_fd_sc_*__decap_*"]
  fill: ["sky130_fd_sc_*__fill_1", "sky130_fd_sc_*__fill_2", "sky130_fd_sc_*__fill_4", "sky130_fd_sc_*__fill_8"]
  tieHigh: ["sky130_fd_sc_*__conb_1/HI"]
  tieLow: ["sky130_fd_sc_*__conb_1/LO"]
  buffer: ["sky130_fd_sc_*__buf_2"]
  tristate: ["sky130_fd_sc_*__ebuf*", "sky130_fd_sc_*__einv*"]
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

devices:
  - { model: sky130_fd_pr__nfet_01v8, aliases: [nfet_01v8], subcircuit: true }
  - { model: sky130_fd_pr__nfet_01v8_lvt, aliases: [nfet_01v8_lvt], subcircuit: true }
  - { model: sky130_fd_pr__pfet_01v8, aliases: [pfet_01v8], subcircuit: true }
  - { model: sky130_fd_pr__pfet_01v8_hvt, aliases: [pfet_01v8_hvt], subcircuit: true }
  - { model: sky130_fd_pr__pfet_01v8_lvt, aliases: [pfet_01v8_lvt], subcircuit: true }
shorts: [short]
