import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { generatedDesign } from "../../bench/generated-design.mjs";
import { writeDef } from "../../formats/def-writer.js";
import { checkLayout } from "../../verify/check-layout.js";
import { layOut } from "../support/project.js";

test("one, two and four threads give the same clean layout", () => {
  // On the made-up library: each gate keeps two of its inputs. It is large enough for four threads to be worth starting.
  const netlist = generatedDesign(8200).replace(/sky130\w+ (\w+) \((.*)\);/g, (_, name, pins) => {
    const nets = [...pins.matchAll(/\((\w+)\)/g)].map(([, net]) => net).filter((net) => net !== "clk");
    return `NAND ${name} (.A(${nets[0]}), .B(${nets.at(-2)}), .Y(${nets.at(-1)}));`;
  });
  const files = { "top.v": netlist, "top.yaml": "floorplan: { utilization: 0.45 }" };
  const designs = [1, 2, 4].map((threads) => layOut(files, { threads }).design);
  const digests = designs.map((design) =>
    createHash("sha1")
      .update([...writeDef(design)].join(""))
      .digest("hex"),
  );
  expect(new Set(digests).size).toBe(1);
  expect(checkLayout(designs[1])).toEqual([]);
});
