# yaml-language-server: $schema=../../schemas/constraints.schema.json
groups:
  # The two single units cannot both be at the centre, so the build warns, and gives their offset.
  - { name: array, devices: ["*XC"], pattern: common-centroid, rows: 8, dummies: 1 }
