/** The built-in cells that hold no logic: tap, antenna diode, decaps and fill. */
import { grow, heightOf, onLayer, type Rect, widthOf } from "../model/geometry.js";
import { floorTo, sumOf } from "../model/numbers.js";
import { Canvas } from "../pcells/canvas.js";
import { PcellError } from "../pcells/pcell.js";
import { GROUND, POWER } from "./cell-netlist.js";
import type { Frame, NetShape } from "./frame.js";
import { drawFrontEnd, type FrontEnd, frontEndShapes, leastGaps } from "./front-end.js";
import { type CellLayout, finish } from "./generator.js";
import type { Column } from "./ordering.js";
import { CellWiring } from "./wiring.js";
import { WiringGraph } from "./wiring-graph.js";

export const DIODE_PIN = "DIODE";

function emptyFrontEnd(frame: Frame, width: number): FrontEnd {
  return {
    width,
    lines: [],
    diffusions: { n: [], p: [] },
    gates: [],
    regions: [],
    pImplant: frame.pImplant(width, []),
  };
}

function wired(frame: Frame, front: FrontEnd, pins: string[], what: string): CellLayout {
  const wiring = new CellWiring(new WiringGraph(frame, front), pins);
  if (!wiring.negotiate()) throw new PcellError(`${what} cannot be wired in a row of this height`);
  wiring.shorten();
  return finish(wiring);
}

export function layOutFill(frame: Frame, sites: number): CellLayout {
  const width = sites * frame.siteWidth;
  return {
    width,
    shapes: [...frontEndShapes(frame, emptyFrontEnd(frame, width)), ...frame.polyContactMask(width, [])],
  };
}

/** Each tap has its own implant between the neighbours', and strips of theirs run on along the rails. */
export function layOutTap(frame: Frame): CellLayout {
  const { rules, height, overhang, technology } = frame;
  const canvas = new Canvas(technology);
  const cut = frame.rulesOf("contact").width;
  const { side } = frame;
  const least = Math.max(cut + 2 * (side + rules.activeBesideContact * Number(!frame.has("nImplant"))), 2 * overhang);
  const width = Math.ceil(least / frame.siteWidth) * frame.siteWidth;
  const apart = frame.rulesOf("pImplant").spacing;
  const band = (y0: number, y1: number): Rect => ({ x0: 0, y0, x1: width, y1 });
  const pBottom = frame.rows("p", true)[0] - rules.implantAroundGate;
  const halves = [
    { net: GROUND, rail: 0, own: "pImplant", other: "nImplant", area: band(overhang, pBottom - apart) },
    {
      net: POWER,
      rail: height,
      own: "nImplant",
      other: "pImplant",
      area: band(
        Math.max(frame.nImplant(width).y1 + apart, frame.well(width).y0 + rules.wellAroundActive - side),
        height - overhang,
      ),
    },
  ] as const;
  for (const { net, rail, own, other, area } of halves) {
    canvas.cover(own, area, 0);
    canvas.cover(other, band(rail - overhang, rail + overhang), 0);
    const tap = canvas.draw("tap", grow(area, -frame.up(side)));
    const cuts = canvas.cuts("contact", grow(tap, -rules.activeAroundContact, -rules.tapAroundContact));
    const reach = grow(
      cuts,
      Math.max(0, frame.up((frame.rulesOf(frame.local).width - widthOf(cuts)) / 2)),
      rules.metalPastContact,
    );
    canvas.draw(frame.local, { ...reach, y0: Math.min(reach.y0, rail), y1: Math.max(reach.y1, rail) }, { net });
  }
  return {
    width,
    shapes: [frame.well(width), ...frame.polyContactMask(width, []), ...frame.rails(width), ...canvas.shapes],
  };
}

export function layOutDiode(frame: Frame): CellLayout & { junction: Rect } {
  const { diode } = frame.style;
  const { side } = frame;
  const width = Math.ceil((diode.width.least + 2 * side) / frame.siteWidth) * frame.siteWidth;
  const [y0, y1] = frame.rows("n", true);
  const junction = { x0: side, y0, x1: width - side, y1 };
  if (heightOf(junction) < diode.length.least)
    throw new PcellError(`standardCells.n.width is less than the least length of ${diode.model}`);
  const x = floorTo(width / 2, frame.technology.grid);
  const front: FrontEnd = {
    ...emptyFrontEnd(frame, width),
    lines: [x],
    diffusions: { n: [junction], p: [] },
    regions: [{ type: "n", net: DIODE_PIN, x }],
  };
  const marker: NetShape[] = frame.has("diodeMarker") ? [onLayer(frame.layer("diodeMarker"), junction)] : [];
  return { width, junction, shapes: [...wired(frame, front, [DIODE_PIN], "the diode").shapes, ...marker] };
}

/** One long transistor of each kind, switched on. The n one is narrow, to leave room for both gates' contacts. */
export const DECAP: Required<Column> = {
  n: { gate: POWER, left: GROUND, right: GROUND, full: false },
  p: { gate: GROUND, left: POWER, right: POWER, full: true },
};

export function layOutDecap(frame: Frame, sites: number): CellLayout & { length: number } {
  const width = sites * frame.siteWidth;
  const rest = sumOf(leastGaps(frame, [DECAP], width), (gap) => gap) - width;
  const length = floorTo(width - rest, 2 * frame.technology.grid);
  return { ...wired(frame, drawFrontEnd(frame, [DECAP], width, [1, 0, 0, 1], length), [], "a decap"), length };
}
