# yaml-language-server: $schema=../../schemas/constraints.schema.json
blocks:
  dac: { constraints: dac.yaml }
pins:
  - { names: [vin, vref, vcm], side: left }
  - { names: ["code[*]", done], side: right }
