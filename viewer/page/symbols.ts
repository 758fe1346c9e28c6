/** The symbols of the schematic, as SVG paths with their terminals. */
import type { ViewType } from "../view-data.js";

export type Side = "NORTH" | "SOUTH" | "WEST" | "EAST";

export interface Terminal {
  pin: number;
  x: number;
  y: number;
  side: Side;
  /** For a box, which has no other way to tell its pins apart. */
  label?: string;
}

export interface Glyph {
  width: number;
  height: number;
  path: string;
  terminals: Terminal[];
}

const PIN_STEP = 14;
const LETTER_WIDTH = 4.3;
const bubble = (x: number, y: number): string => `M${x} ${y}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0`;

const MOS = "M30 0V15H19M19 11V39M19 35H30V50M15 15V35M0 25H";
/** Each with the pins at its top and bottom, and the one at its left. */
const DEVICES: Partial<Record<ViewType["symbol"], [path: string, top: number, bottom: number, left?: number]>> = {
  nmos: [`${MOS}15M25 32L30 35L25 38`, 0, 2, 1],
  pmos: [`${MOS}9${bubble(9, 25)}M25 12L20 15L25 18`, 2, 0, 1],
  resistor: ["M30 0V10L35 13L25 18L35 23L25 28L35 33L25 38L30 41V50", 0, 1],
  capacitor: ["M30 0V22M20 22H40M20 28H40M30 28V50", 0, 1],
  diode: ["M30 0V18M22 18H38L30 31ZM22 31H38M30 31V50", 0, 1],
  pnp: ["M30 0V11L15 21M15 13V37M15 29L30 39V50M0 25H15M22 20L15 21L19 15", 2, 0, 1],
};

/** `isUpsideDown` tells from the nets at a device's top and bottom whether they had better change places. */
export function glyphOf(
  type: ViewType,
  showsSupplies: boolean,
  isUpsideDown: (top: number, bottom: number) => boolean,
): Glyph {
  const device = DEVICES[type.symbol];
  if (!device) return type.symbol === "box" ? boxOf(type, showsSupplies) : gateOf(type);
  const [path, top, bottom, left] = device;
  const swaps = type.symbol !== "diode" && type.symbol !== "pnp" && isUpsideDown(top, bottom);
  const terminals: Terminal[] = [
    { pin: swaps ? bottom : top, x: 30, y: 0, side: "NORTH" },
    { pin: swaps ? top : bottom, x: 30, y: 50, side: "SOUTH" },
  ];
  if (left !== undefined) terminals.push({ pin: left, x: 0, y: 25, side: "WEST" });
  return { width: 42, height: 50, path, terminals };
}

function pinsOf({ pins }: ViewType, ...roles: string[]): number[] {
  return [...pins.keys()].filter((pin) => roles.includes(pins[pin].role));
}

function gateOf(type: ViewType): Glyph {
  const inputs = pinsOf(type, "input", "clock");
  const height = Math.max(24, 10 * inputs.length + 6);
  const middle = height / 2;
  const or = `M10 0Q28 0 38 ${middle}Q28 ${height} 10 ${height}Q18 ${middle} 10 0`;
  const body = {
    buffer: `M12 0L38 ${middle}L12 ${height}Z`,
    and: `M12 0H24A14 ${middle} 0 0 1 24 ${height}H12Z`,
    xor: `${or}M6 0Q14 ${middle} 6 ${height}`,
    or,
  }[type.symbol as "or"];
  const terminals = inputs.map(
    (pin, index): Terminal => ({ pin, x: 0, y: middle + 10 * (index - (inputs.length - 1) / 2), side: "WEST" }),
  );
  const leads = terminals.map(({ y }) => `M0 ${y}H12`).join("");
  terminals.push({ pin: pinsOf(type, "output")[0], x: 50, y: middle, side: "EAST" });
  return {
    width: 50,
    height,
    terminals,
    path: `${body}${leads}${type.inverts ? `${bubble(38, middle)}M44` : "M38"} ${middle}H50`,
  };
}

function boxOf(type: ViewType, showsSupplies: boolean): Glyph {
  const sides = [pinsOf(type, "input", "clock", showsSupplies ? "supply" : ""), pinsOf(type, "output")];
  const letters = sides.reduce((sum, pins) => sum + Math.max(0, ...pins.map((pin) => type.pins[pin].name.length)), 0);
  const width = Math.max(44, Math.ceil(30 + LETTER_WIDTH * letters));
  const height = PIN_STEP * Math.max(2, ...sides.map(({ length }) => length)) + 4;
  const terminals = sides.flatMap((pins, side) =>
    pins.map(
      (pin, index): Terminal => ({
        pin,
        x: side * width,
        y: 9 + PIN_STEP * index,
        side: side === 0 ? "WEST" : "EAST",
        label: type.pins[pin].name,
      }),
    ),
  );
  const leads = terminals.map(
    ({ pin, x, y }) => `M${x} ${y}h${x === 0 ? 6 : -6}${type.pins[pin].role === "clock" ? "m0 -4l5 4l-5 4" : ""}`,
  );
  return { width, height, terminals, path: `M6 0H${width - 6}V${height}H6Z${leads.join("")}` };
}
