// A metal finger capacitor: two combs that mesh, on each of several metals. It names no layer and no rule value,
// so it draws in any technology.
import { count, length, viaArray } from "lcomp/pcell";

export default {
  name: "finger_cap",
  terminals: ["a", "b"],

  parameters: (canvas) => ({
    fingers: count("of both combs together", 2, 400, 12),
    length: length(
      "over which the fingers face each other",
      { least: canvas.um(1), most: canvas.um(100) },
      canvas.um(6),
    ),
    metals: count("from the lowest up", 2, 3),
  }),

  draw(canvas, { fingers, length, metals }) {
    const layers = canvas.metals.slice(0, metals);
    const [width, gap] = ["width", "spacing"].map((rule) =>
      Math.max(...layers.map((layer) => canvas.rulesOf(layer)[rule])),
    );
    const span = canvas.even(Math.max(fingers * (width + gap) - gap, canvas.um(1)));
    const spine = (net) => canvas.make(viaArray, { from: 1, to: metals, width: span, height: canvas.um(0.6), net });
    const [a, b] = [
      canvas.put(spine("a"), { anchor: "top-left", at: { x: 0, y: -gap }, nets: { a: "a" } }),
      canvas.put(spine("b"), { anchor: "bottom-left", at: { x: 0, y: length + gap }, nets: { b: "b" } }),
    ];
    canvas.port("a", layers.at(-1), a.bounds, "down");
    canvas.port("b", layers.at(-1), b.bounds, "up");

    for (const [level, layer] of layers.entries()) {
      canvas.draw(layer, a.bounds, { net: "a" });
      canvas.draw(layer, b.bounds, { net: "b" });
      for (let finger = 0; finger < fingers; finger++) {
        // Each finger lies over one of the other comb.
        const net = (finger + level) % 2 === 0 ? "a" : "b";
        const x0 = finger * (width + gap);
        const [y0, y1] = net === "a" ? [-gap, length] : [0, length + gap];
        canvas.draw(layer, { x0, y0, x1: x0 + width, y1 }, { net });
      }
    }
    // A wire above would couple into it.
    for (const layer of canvas.metals.slice(metals))
      canvas.keepouts.push({ layer, x0: 0, y0: 0, x1: span, y1: length });
  },
};
