/**
 * A gate on a large plate, with no diffusion on its net, breaks the antenna rules wherever its wire runs. A diode would be
 * a device that the schematic lacks, so the net gets a dummy instead: a transistor that is off, whose drain is the diode.
 */
import { bulkOf, type Device } from "../../model/circuit-netlist.js";
import { NameMaker, plainName } from "../../model/names.js";
import { isTransistor } from "./circuit-graph.js";
import type { Prepared } from "./preparation.js";

const REASON = "antenna";
/** For a net whose dummy was too small. */
const GROWTH = 4;

/** Undefined if there is nothing to add. */
export function withAntennaDummies(prepared: Prepared, exposed: readonly string[]): Prepared | undefined {
  const { netlist, constraints } = prepared;
  const names = new NameMaker(netlist.devices, netlist.cells);
  const transistors = netlist.devices.filter(isTransistor);
  const added = exposed.flatMap((net): Device[] => {
    const earlier = transistors.findLast(({ name, nets, at }) => !at && name.startsWith(REASON) && nets[0] === net);
    const host = earlier ?? transistors.find(({ nets }) => nets[1] === net) ?? transistors[0];
    if (!host) return [];
    const { model } = host;
    const bulk = bulkOf(host) as string;
    const message = `net ${plainName(net)} has too much metal for its gates, and gets a dummy transistor as an antenna diode`;
    constraints.diagnostics.warning("antenna-dummy", message, {
      hint: `its junction to ${plainName(bulk)} leaks a little; a diode in the schematic would replace it`,
    });
    const sizes = { width: 2 * model.width.least, length: model.length.least, count: GROWTH * (earlier?.count ?? 0.5) };
    return [
      { name: names.make(REASON), model, nets: [net, bulk, bulk, bulk], ...sizes, folds: 1, stack: 1, pinned: true },
    ];
  });
  return added.length > 0
    ? { ...prepared, netlist: { ...netlist, devices: [...netlist.devices, ...added] } }
    : undefined;
}
