# yaml-language-server: $schema=../schemas/constraints.schema.json
floorplan: { width: 40, height: 27.2 }

pins:
  - { names: ["din[*]"], side: left, layer: met3, width: 0.4 }
  - { names: ["total[*]", overflow], side: right }
  - { names: [clk, clear], side: top }

regions:
  - { name: alu, instances: ["alu/*"], box: [0, 0, 20, 19.1], type: fence }

nets:
  - { names: [clk, clock], width: 0.5, spacing: 0.3, layers: [met2, met3], weight: 3 }
