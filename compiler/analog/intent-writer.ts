/** Writes what is recognised in a circuit as a constraints file to edit. */
import { stringify } from "yaml";
import { plainName } from "../../model/names.js";
import type { ConstraintsFile } from "../constraints.js";
import { describeSize } from "./device-sizes.js";
import type { Group, SymmetryPlan } from "./intent.js";
import type { Prepared } from "./preparation.js";

const flow = (value: unknown): string =>
  stringify(value, { collectionStyle: "flow", lineWidth: 0, flowCollectionPadding: false }).trim();
const comment = (text: string): string => `# ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")}`;

/** `carried` holds the keys of an earlier file that recognition does not write. */
export function describeIntent({ netlist, rails, intent, unplanned }: Prepared, carried: ConstraintsFile): string {
  const supplies = (use: string): string[] =>
    [...rails.uses].flatMap(([net, own]) => (own === use ? [plainName(net)] : []));
  const group = ({ name, devices, style, reason }: Group): string[] => [
    `  ${comment(`${reason}: ${[...new Set(devices.map((device) => describeSize(device, unplanned.technology)))].join("; ")}`)}`,
    `  - name: ${flow(name)}`,
    `    devices: ${flow(devices.map((device) => plainName(device.name)))}`,
    `    pattern: ${style}`,
  ];
  const symmetry = ({ pairs, self, nets }: SymmetryPlan): string[] => {
    const list = (key: string, rows: string[][]): string[] =>
      rows.length > 0 ? [`    ${key}:`, ...rows.map((row) => `      - ${flow(row.map(plainName))}`)] : [];
    return [
      "  - axis: vertical",
      ...(self.length > 0 ? [`    self: ${flow(self.map(({ name }) => plainName(name)))}`] : []),
      ...list(
        "pairs",
        pairs.map((pair) => pair.map(({ name }) => name)),
      ),
      ...list("nets", nets),
    ];
  };
  const given = { groups: carried.groups ?? [], symmetry: carried.symmetry ?? [] };
  const { groups: _groups, symmetry: _symmetry, supplies: named, top: _top, recognize: _recognize, ...rest } = carried;
  const lines = [
    comment(`Constraints for ${netlist.name}, as lcomp init found them. Lengths are in micrometres.`),
    `top: ${flow(netlist.name)}`,
    ...(Object.keys(rest).length > 0 ? [stringify(rest).trim()] : []),
    "",
    comment("All that was found is listed below, so the build looks for nothing more."),
    "recognize: false",
    "",
    "supplies:",
    ...["power", "ground"].flatMap((use) =>
      supplies(use).length > 0 ? [`  ${use}: ${flow(supplies(use))}`] : [`  ${comment(`${use}: [NAME]`)}`],
    ),
    ...(named?.isolated ? [`  isolated: ${flow(named.isolated)}`] : []),
    "",
    comment("A pattern is common-centroid, interdigitated, in-order, or rows by hand: [A B B A, B A A B]."),
    comment("A group also takes rows, dummies and guardRing."),
    "groups:",
    ...given.groups.map((entry) => `  - ${flow(entry)}`),
    ...intent.groups.filter(({ entry }) => entry === undefined).flatMap(group),
    "",
    comment("Under self stands what lies on the axis. The wires of paired nets are mirror images."),
    "symmetry:",
    ...intent.symmetries.flatMap((plan) =>
      plan.entry === undefined ? symmetry(plan) : [`  - ${flow(given.symmetry[plan.entry])}`],
    ),
    "",
    comment("More that can be said:"),
    comment("floorplan: { aspect: 1 }"),
    comment("place: [{ order: [A, B], direction: up }, { align: [C, D], edge: bottom }]"),
    comment("pins: [{ names: [PORT], side: left }]"),
    comment("nets: [{ names: [NET], width: 1, shield: GROUND }]"),
  ];
  return `${lines.join("\n")}\n`;
}
