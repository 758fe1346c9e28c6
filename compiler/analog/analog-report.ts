/** The figures of a block of devices, measured on its final geometry. Lengths are in micrometres. */
import type { CircuitNetlist } from "../../model/circuit-netlist.js";
import { groupBy } from "../../model/collections.js";
import type { Design } from "../../model/design.js";
import { listSome } from "../../model/diagnostics.js";
import { heightOf, widthOf } from "../../model/geometry.js";
import { plainName } from "../../model/names.js";
import { microns } from "../../model/technology.js";
import { measureGroup, measureNetPair } from "../../verify/analog-checks.js";
import type { Prepared } from "./preparation.js";

export interface AnalogReport {
  devices: {
    count: number;
    /** How the netlist's sizes were read: one example of each form. */
    readings: string[];
  };
  /** Devices that are drawn in more pieces than the netlist has: fingers, segments or plates. */
  divided?: { device: string; pieces: number; width: number; length: number }[];
  groups?: {
    name: string;
    /** What was recognised, or "constraint". */
    reason: string;
    style: string;
    devices: string[];
    /** Rows from the top, as in the constraints. */
    pattern: string[];
    /** The largest distance between two devices' centroids. */
    centroidOffset: number;
    /** Signal wires that pass over its gates, bodies or plates. */
    crossings: number;
  }[];
  symmetricNets?: {
    nets: string[];
    lengths: number[];
    vias: number[];
    lengthDifference: number;
    viaDifference: number;
  }[];
}

export function describeCircuit({ devices, readings }: CircuitNetlist): AnalogReport {
  return { devices: { count: devices.length, readings } };
}

/** Also warns where the constraints asked for more than the circuit allows. */
export function measureCircuit(
  design: Design,
  routed: boolean,
  { constraints, intent, netlist }: Prepared,
): Omit<AnalogReport, "devices"> {
  const { technology, nets, analog } = design;
  const { diagnostics } = constraints;
  const groups = (analog?.groups ?? []).map((group) => {
    const { name, reason, style } = group;
    const { offset, crossings } = measureGroup(design, group);
    const centroidOffset = microns(technology, offset);
    if (style === "common-centroid" && !group.exact) {
      const entry = intent.groups.find((own) => own.name === name)?.entry;
      const message = `group "${name}" has no exact common centroid; its centroids are ${centroidOffset} um apart`;
      const details = {
        at: entry === undefined ? undefined : constraints.at("groups", entry),
        hint: "it has one if each device has an even number of fingers or units",
      };
      diagnostics[entry === undefined ? "note" : "warning"]("no-centroid", message, details);
    }
    const pattern = group.pattern.map((row) => row.map(plainName).join(" "));
    return { name, reason, style, devices: group.devices.map(plainName), pattern, centroidOffset, crossings };
  });
  const symmetricNets = (routed ? (analog?.symmetries ?? []) : []).flatMap(({ axis, nets: pairs }) =>
    pairs.flatMap((pair) => {
      const { lengths, vias, mirrorable } = measureNetPair(design, pair, axis);
      const names = pair.nets.map((net) => plainName(nets[net].name));
      const [lengthDifference, viaDifference] = [
        microns(technology, Math.abs(lengths[0] - lengths[1])),
        Math.abs(vias[0] - vias[1]),
      ];
      if (pair.given && !mirrorable && lengthDifference + viaDifference > 0) {
        const message = `the pins of ${names.join(" and ")} are not all mirror images, so their wires differ by ${lengthDifference} um and ${viaDifference} vias`;
        diagnostics.warning("partly-symmetric", message, { at: constraints.at("symmetry") });
      }
      if (!pair.given && lengths[0] + lengths[1] === 0) return [];
      return {
        nets: names,
        lengths: lengths.map((length) => microns(technology, length)),
        vias,
        lengthDifference,
        viaDifference,
      };
    }),
  );
  const bodies = groupBy(
    design.instances.flatMap(({ master }) => master.generated?.bodies ?? []),
    ({ device }) => device,
  );
  const divided = netlist.devices.flatMap(({ name, count, folds, stack, model }) => {
    const own = bodies.get(name) ?? [];
    const [across, up] = [widthOf, heightOf].map((size) => microns(technology, size(own[0])));
    const [width, length] = model.pcell === "mosfet" || model.pcell === "varactor" ? [up, across] : [across, up];
    return own.length / stack > count / folds
      ? [{ device: plainName(name), pieces: own.length / stack, width, length }]
      : [];
  });
  if (divided.length > 0) {
    const list = listSome(
      divided.map(({ device, pieces, width, length }) => `${device} as ${pieces} of ${width} x ${length} um`),
      4,
    );
    diagnostics.note("divided", `some devices are drawn in smaller pieces of the same total size: ${list}`, {
      hint: "map.instances can fix a transistor's fingers",
    });
  }
  return { divided, groups, symmetricNets: routed ? symmetricNets : undefined };
}
