/** A pcell is a list of typed parameters, with defaults and limits, and a function that draws. */
import type { SizeLimits } from "../model/process.js";
import type { Canvas } from "./canvas.js";

/** Parameters that a pcell refuses, or a technology that lacks what it needs. */
export class PcellError extends Error {}

export interface Parameter<T> {
  type: "length" | "count" | "flag" | "choice" | "text" | "plan";
  description: string;
  default: T;
  limits?: SizeLimits;
  choices?: readonly T[];
}

export interface Pcell<P> {
  name: string;
  /** Its nets in a netlist's order, if it stands for a netlist's element. */
  terminals?: readonly string[];
  /** Whether it draws the technology's device models that name it. */
  needsModel?: boolean;
  /** Defaults and limits depend on the process and the model, which the canvas knows. */
  parameters: (canvas: Canvas) => { [K in keyof P]-?: Parameter<P[K]> };
  draw: (canvas: Canvas, parameters: P) => void;
}

export type AnyPcell = Pcell<Record<string, unknown>>;

/** In database units. */
export const length = (description: string, limits: SizeLimits, usual = limits.least): Parameter<number> => ({
  type: "length",
  description,
  default: usual,
  limits,
});

export const count = (description: string, least: number, most: number, usual = least): Parameter<number> => ({
  type: "count",
  description,
  default: usual,
  limits: { least, most },
});

export const flag = (description: string, usual = false): Parameter<boolean> => ({
  type: "flag",
  description,
  default: usual,
});

export const text = (description: string, usual: string): Parameter<string> => ({
  type: "text",
  description,
  default: usual,
});

export const choice = <T>(description: string, choices: readonly T[]): Parameter<T> => ({
  type: "choice",
  description,
  default: choices[0],
  choices,
});

/** Structured data that a caller works out, such as which finger belongs to which device. */
export const plan = <T>(description: string, usual: T): Parameter<T> => ({ type: "plan", description, default: usual });

export function resolveParameters<P>(pcell: Pcell<P>, canvas: Canvas, given: Partial<P>): P {
  const known: Record<string, Parameter<unknown>> = pcell.parameters(canvas);
  const unknown = Object.keys(given).find((name) => !(name in known));
  if (unknown) throw new PcellError(`${pcell.name} has no parameter ${unknown}, only ${Object.keys(known).join(", ")}`);
  const entries = Object.entries(known).map(([name, parameter]) => {
    const value = given[name as keyof P] ?? parameter.default;
    const fault = faultOf(parameter, value, canvas);
    if (fault) throw new PcellError(`${name} of ${pcell.name} must be ${fault}`);
    return [name, value];
  });
  return Object.fromEntries(entries);
}

function faultOf({ type, limits, choices }: Parameter<unknown>, value: unknown, canvas: Canvas): string | undefined {
  if (choices && !choices.includes(value)) return `one of ${choices.join(", ")}`;
  if (type === "flag" && typeof value !== "boolean") return "true or false";
  if (!limits) return undefined;
  const step = type === "length" ? canvas.technology.grid : 1;
  const show = (number: number): string => (type === "length" ? `${canvas.microns(number)} um` : String(number));
  if (typeof value !== "number" || value % step !== 0) return `a multiple of ${show(step)}`;
  return value < limits.least || value > limits.most ? `from ${show(limits.least)} to ${show(limits.most)}` : undefined;
}
