/** A pcell's parameters as people write and read them: lengths in micrometres, flags as words. */
import type { Technology } from "../../model/technology.js";
import type { Parameter } from "../../pcells/pcell.js";
import { readLength } from "../analog/device-sizes.js";

/** `number` works the text out. What does not suit the type is passed on, for the pcell's own check to refuse. */
export function parameterValue(
  { type, choices }: Parameter<unknown>,
  text: string,
  number: () => number,
  { unitsPerMicron }: Technology,
  scale = 1,
): unknown {
  if (type === "length") return Number((readLength(number(), scale).size * unitsPerMicron).toPrecision(12));
  if (type === "count") return number();
  if (type === "flag") return /^(1|true|yes|on)$/i.test(text) || (/^(0|false|no|off)$/i.test(text) ? false : text);
  return choices?.find((each) => String(each).toLowerCase() === text.toLowerCase()) ?? text;
}

/** The default and what else is allowed. */
export function describeParameter(
  parameter: Parameter<unknown>,
  { unitsPerMicron }: Technology,
): [usual: string, allowed: string] {
  const { type, limits, choices } = parameter;
  const show = (value: unknown): string =>
    type === "length" ? String(Number(value) / unitsPerMicron) : value === "" ? '""' : String(value);
  const range =
    limits && [...new Set([limits.least, limits.most])].map(show).join(" to ") + (type === "length" ? " um" : "");
  return [show(parameter.default), range ?? choices?.join(", ") ?? (type === "flag" ? "true, false" : "text")];
}
