/** The corners of OASIS's own kinds of shape, from their lower left. */

const CIRCLE_CORNERS = 64;

/** `a` and `b` tell how far each slanted side leans. */
export function trapezoid(isVertical: boolean, width: number, height: number, a: number, b: number): number[] {
  const [aOut, aIn, bOut, bIn] = [a, -a, b, -b].map((lean) => Math.max(0, lean));
  return isVertical
    ? [0, aOut, 0, height - bIn, width, height - bOut, width, aIn]
    : [aOut, height, width - bIn, height, width - bOut, 0, aIn, 0];
}

/** How the two sides lean, at 45 degrees, in the compact types 0 to 7 and again in 8 to 15. */
const LEANS = [0, -1, 0, 1, 1, 0, -1, 0, 1, -1, -1, 1, 1, 1, -1, -1];
/** The types 16 to 23, in units of their one given side. */
const TRIANGLES = ["000110", "000111", "001110", "011110", "001120", "012110", "000211", "100112"];

/** Which of its sides a compact type takes from the file. */
export function compactSides(type: number): { hasWidth: boolean; hasHeight: boolean } {
  const isLevelTriangle = type === 20 || type === 21;
  return { hasWidth: !isLevelTriangle, hasHeight: type < 16 || isLevelTriangle || type === 24 };
}

export function compactTrapezoid(type: number, width: number, height: number): number[] {
  if (type >= 24) return trapezoid(false, width, type === 25 ? width : height, 0, 0);
  if (type >= 16)
    return [...TRIANGLES[type - 16]].map((digit) => Number(digit) * (compactSides(type).hasWidth ? width : height));
  const lean = type < 8 ? height : -width;
  return trapezoid(type >= 8, width, height, lean * LEANS[2 * (type % 8)], lean * LEANS[2 * (type % 8) + 1]);
}

export function circle(radius: number): number[] {
  return Array.from(
    { length: 2 * CIRCLE_CORNERS },
    (_, at) =>
      Math.round(radius * (at % 2 === 0 ? Math.cos : Math.sin)((2 * Math.PI * (at >> 1)) / CIRCLE_CORNERS)) + 0,
  );
}
