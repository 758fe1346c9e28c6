/** What `lcomp/pcell` exports: all that the built-in pcells are written with, and those pcells. */
export { boundsOf, grow, heightOf, type Orientation, type Point, type Rect, widthOf } from "../../model/geometry.js";
export type { Canvas, Figure, Traits } from "../../pcells/canvas.js";
export { capacitor } from "../../pcells/capacitor.js";
export { diode, pnp } from "../../pcells/junctions.js";
export { mosfet, varactor } from "../../pcells/mosfet.js";
export type { Facing, Part, Port, Position } from "../../pcells/parts.js";
export { choice, count, flag, length, type Parameter, type Pcell, PcellError, text } from "../../pcells/pcell.js";
export { resistor } from "../../pcells/resistor.js";
export { guardRing, tap } from "../../pcells/taps.js";
export { viaArray } from "../../pcells/via-array.js";
export { difference, intersection, offset, union, xor } from "./figures.js";
export { type PlotOptions, plot } from "./plot.js";
