import { expect, test } from "vitest";
import { checkLayout } from "../../verify/check-layout.js";
import { layOut } from "../support/project.js";

/** The faults found after one change to a clean layout. */
function after(damage) {
  const { design } = layOut({
    "top.v": "module top (input a, output y); INV g (.A(a), .Y(n)); INV h (.A(n), .Y(y)); endmodule",
    "top.yaml": `floorplan: { width: 40, height: 15 }
pins: [{ names: a, side: left }, { names: y, side: right }]
regions: [{ name: r, instances: g, box: [14, 0, 20, 15] }]
place: [{ instance: h, at: [20.24, 2.72] }]
nets: [{ names: y, width: 0.6 }]`,
  });
  expect(checkLayout(design)).toEqual([]);
  damage(design, (name) => design.nets.find((net) => net.name === name).wiring);
  return checkLayout(design).map(({ message }) => message.replace(/ at \(.*?\)/, ""));
}

test("a missing via is an open", () => {
  expect(after((_, wiring) => wiring("n").vias.pop())).toEqual(["net n is open: no wire joins h.A to g.Y"]);
});

test("a supply without its vias is an open", () => {
  expect(after((_, wiring) => wiring("VDD").vias.splice(0))[0]).toMatch(/^net VDD is open/);
});

test("metal on another net's pin is a short, and metal near it too close", () => {
  const beside = (gap) => (design, wiring) => {
    const [pin] = design.ports[0].shapes;
    wiring("n").patches.push({ ...pin, y0: pin.y1 + gap, y1: pin.y1 + gap + 10 });
  };
  expect(after(beside(0))).toEqual(["net n and net a are shorted on met3"]);
  expect(after(beside(295))).toEqual(["net n and net a are closer than 0.3 um on met3"]);
});

test("broken constraints are found on the final geometry", () => {
  expect(after((design) => Object.assign(design.pinGroups[0], { side: "top" }))).toEqual([
    "pin a breaks its side, order, layer or width",
  ]);
  expect(after((design) => Object.assign(design.regions[0].boxes[0], { x1: 14100 }))).toEqual([
    'g is outside its fence "r"',
  ]);
  expect(after((_, wiring) => wiring("y").wires.map((wire) => Object.assign(wire, { width: 300 })))).toContain(
    "net y breaks its width",
  );
});
