# yaml-language-server: $schema=../schemas/constraints.schema.json
groups:
  - { name: pair, devices: [M1, M2], pattern: common-centroid, rows: 2, guardRing: true }
  - { name: load, devices: [M3, M4], pattern: ["M3 M4 M4 M3"] }
  - { name: bias, devices: [M5, M6, M7], pattern: common-centroid }
symmetry:
  - { axis: vertical, self: [bias, pair, load], nets: [[inn, inp], [left, right]] }
place:
  - { order: [bias, pair, load], direction: up }
  - { align: [load, M8], edge: top }
pins:
  - { names: [ibias, vss], side: bottom }
  - { names: [out], side: right }
  - { names: [vdd], side: top }
nets:
  - { names: [out], width: 0.8 }
  - { names: [inn, inp], shield: vss }
