/** Finds the nets that carry one signal behind equally many of the netlist's own buffers. */
import { append } from "../../model/collections.js";
import type { UnplannedDesign } from "../../model/design.js";
import { type GateLogic, logicOf } from "../../model/logic.js";
import { NO_NET } from "../../model/netlist.js";
import type { RepairCells } from "./repair-cells.js";

/** None that `named` holds, by its own name or by that of a buffer before it. */
export function findTwinNets(
  { instances, nets }: UnplannedDesign,
  cells: RepairCells,
  named: ReadonlySet<string>,
): number[][] {
  const inputs = new Map<number, number>();
  for (const { name, master, nets: own } of instances.filter((each) => cells.isPlainBuffer(each.master))) {
    const logic = logicOf(master) as GateLogic;
    const [input, output] = [own[logic.inputs[0]], own[logic.output]];
    if (input !== NO_NET && output !== NO_NET && !named.has(name) && !named.has(nets[output].name))
      inputs.set(output, input);
  }
  const families = new Map<string, number[]>();
  for (const net of inputs.keys()) {
    let [root, depth] = [net, 0];
    for (; inputs.has(root) && depth <= inputs.size; depth++) root = inputs.get(root) as number;
    const { rule, shield, weight } = nets[net];
    if (!inputs.has(root)) append(families, `${root} ${depth} ${rule?.name} ${shield} ${weight}`, net);
  }
  return [...families.values()].filter(({ length }) => length > 1);
}
