// A gate-level netlist of any size whose wires follow Rent's rule, as those of real logic do.
import { seededRandom } from "../dist/model/numbers.js";

/** It gives about the wire for each cell that the published blocks have. */
const RENT_EXPONENT = 0.5;
const LOGIC_DEPTH = 10;
const REGISTER = ["dfxtp_1", "Q", "D"];
const REGISTER_SHARE = 0.12;
/** Each with its output and its inputs; the common ones twice. */
const GATES =
  `inv_1 Y A, nand2_1 Y A B, nand2_1 Y A B, nor2_1 Y A B, nor2_1 Y A B, and2_1 X A B, or2_1 X A B, xor2_1 X A B,
  xnor2_1 Y A B, nand3_1 Y A B C, nor3_1 Y A B C, a21oi_1 Y A1 A2 B1, o21ai_1 Y A1 A2 B1, mux2_1 X A0 A1 S, a22oi_1 Y A1 A2 B1 B2`
    .split(",")
    .map((gate) => gate.trim().split(" "));

/**
 * The cells lie on a hidden grid, and each input looks for its driver at a distance d with a density of d^(2p - 3)
 * (Donath 1981). Neither names nor order tell where a cell lay.
 */
export function generatedDesign(count, seed = 1) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const side = Math.ceil(Math.sqrt(count));
  const cells = Array.from({ length: count }, (_, id) => {
    const isRegister = random() < REGISTER_SHARE;
    const depth = isRegister ? 0 : 1 + Math.floor(random() * LOGIC_DEPTH);
    return { x: id % side, y: Math.floor(id / side), type: isRegister ? REGISTER : pick(GATES), depth, loads: 0 };
  });
  const order = cells.map((cell) => [random(), cell]).sort(([a], [b]) => a - b);
  for (const [number, [, cell]] of order.entries()) Object.assign(cell, { name: `g${number}`, net: `n${number}` });

  const inputs = new Set();
  const power = 2 * RENT_EXPONENT - 2;
  const driverFor = (cell, taken) => {
    const distance = (1 + random() * ((side / 2) ** power - 1)) ** (1 / power);
    const angle = 2 * Math.PI * random();
    const [x, y] = [cell.x + distance * Math.cos(angle), cell.y + distance * Math.sin(angle)].map(Math.round);
    for (let reach = 1; ; reach++) {
      const near = [];
      for (let row = y - reach; row <= y + reach; row++)
        for (let column = Math.max(0, x - reach); column <= Math.min(side - 1, x + reach); column++)
          near.push(cells[row * side + column] ?? cell);
      const able = near.filter(
        (other) => other.depth < (cell.depth || Infinity) && !taken.includes(other) && other !== cell,
      );
      const idle = able.filter(({ loads }) => loads === 0);
      if (able.length > 0) return pick(idle.length > 0 ? idle : able);
    }
  };
  const isOnEdge = ({ x, y }) => Math.min(x, y) === 0 || Math.max(x, y) === side - 1;
  const lines = order.map(([, cell]) => {
    const [master, output, ...pins] = cell.type;
    const taken = [];
    const connections = pins.map((pin, index) => {
      if (index === 0 && isOnEdge(cell) && random() < 0.3) {
        inputs.add(`in${inputs.size}`);
        return `.${pin}(in${inputs.size - 1})`;
      }
      const driver = driverFor(cell, taken);
      taken.push(driver);
      driver.loads++;
      return `.${pin}(${driver.net})`;
    });
    const clock = cell.type === REGISTER ? [".CLK(clk)"] : [];
    return `  sky130_fd_sc_hd__${master} ${cell.name} (${[...clock, ...connections, `.${output}(${cell.net})`].join(", ")});\n`;
  });
  const isOutput = (cell) => isOnEdge(cell) && cell.loads <= 1 && cell.depth % 2 === 0;
  const nets = (wanted) => order.flatMap(([, cell]) => (isOutput(cell) === wanted ? cell.net : []));
  const ports = [...["clk", ...inputs].map((name) => `input ${name}`), ...nets(true).map((name) => `output ${name}`)];
  const wires = nets(false).map((name) => `  wire ${name};\n`);
  return `module generated (\n  ${ports.join(",\n  ")}\n);\n${wires.join("")}${lines.join("")}endmodule\n`;
}
