# yaml-language-server: $schema=../schemas/constraints.schema.json
pins:
  - { names: ["value[*]"], side: left }
  - { names: ["count[*]", full], side: right }
  - { names: [clk, rst_n, enable, load], side: top }
