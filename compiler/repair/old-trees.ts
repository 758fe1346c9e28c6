/** A netlist's own clock buffers suit the placement that they were made for, so they make way for new trees. */
import { groupBy } from "../../model/collections.js";
import { type Instance, pinsByNet, type UnplannedDesign } from "../../model/design.js";
import { type GateLogic, logicOf } from "../../model/logic.js";
import { NO_NET } from "../../model/netlist.js";
import { cellTimingOf } from "../timing/cell-timing.js";
import type { RepairCells } from "./repair-cells.js";

/** Only buffers with nothing but clock pins under them go, and none that `named` holds by its own name or its net's. Returns how many. */
export function removeClockBuffers(design: UnplannedDesign, cells: RepairCells, named: ReadonlySet<string>): number {
  const { instances, nets } = design;
  const pins = pinsByNet(design);
  const endsOf = ({ master, nets: own }: Instance): number[] => {
    const { inputs, output } = logicOf(master) as GateLogic;
    return [own[inputs[0]], own[output]];
  };
  const verdicts = new Map<Instance, boolean>();
  const goes = (instance: Instance): boolean => {
    if (verdicts.has(instance) || !cells.isPlainBuffer(instance.master)) return verdicts.get(instance) ?? false;
    verdicts.set(instance, false);
    const [input, output] = endsOf(instance);
    if (
      input === NO_NET ||
      output === NO_NET ||
      named.has(instance.name) ||
      named.has(nets[output].name) ||
      pins[output].ports.length > 0
    )
      return false;
    const roles = pins[output].cells.flatMap(({ instance: id, pin }) => {
      const other = instances[id];
      const timing = cellTimingOf(other.master).pins;
      if (other === instance) return [];
      const own = timing.find(({ index }) => index === pin);
      const isDummy =
        !own?.isOutput &&
        other.master.model &&
        timing.every(
          ({ isOutput, index }) =>
            !isOutput ||
            (pins[other.nets[index]]?.cells.length ?? 0) + (pins[other.nets[index]]?.ports.length ?? 0) <= 1,
        );
      return own?.isClock || goes(other) ? "clock" : isDummy ? "dummy" : "other";
    });
    verdicts.set(instance, roles.includes("clock") && !roles.includes("other"));
    return verdicts.get(instance) as boolean;
  };
  const gone = groupBy(instances, goes);
  const sources = new Map(gone.get(true)?.map((buffer) => endsOf(buffer).reverse() as [number, number]));
  const kept = [...nets.keys()].filter((net) => !sources.has(net));
  const numbers = new Map(kept.map((net, number) => [net, number]));
  const numberOf = (net: number): number =>
    numbers.get(net) ?? (sources.has(net) ? numberOf(sources.get(net) as number) : net);
  design.instances = gone.get(false) ?? [];
  design.nets = kept.map((net) => nets[net]);
  for (const instance of design.instances) instance.nets = instance.nets.map(numberOf);
  for (const port of design.ports) port.net = numberOf(port.net);
  for (const net of design.nets) if (net.shield !== undefined) net.shield = numberOf(net.shield);
  return sources.size;
}
