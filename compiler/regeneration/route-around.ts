/** Routes a placed block among the wires that it had before, and fills it. */
import { type Design, joinWiring } from "../../model/design.js";
import { PhysicalCells } from "../../placer/physical-cells.js";
import { Router } from "../../router/route.js";
import { addShields } from "../../router/shields.js";
import { addFill, type Layout, type LayoutOptions, separateCells } from "../place-and-route.js";
import { beforeRouting, type Making } from "./capture.js";
import { type Earlier, type EarlierNet, earlierNets } from "./earlier.js";

/** Or else the reason why the change does not fit. */
export function routeAround(
  design: Design,
  making: Omit<Making, "unrouted">,
  earlier: Earlier,
  options: LayoutOptions,
): Layout | string {
  separateCells(design, options);
  const unrouted = beforeRouting(design);
  const cells = new PhysicalCells(design);
  const routed = options.clock.time("route", (progress) => {
    const { nets, unchanged } = earlierNets(earlier, design, unrouted);
    if (restoreDiodes(nets, cells) && unchanged) {
      for (const [id, { wiring }] of nets) design.nets[id].wiring = joinWiring(design.nets[id].wiring, wiring);
      return { clashing: 0, violations: [], jumps: 0, congestion: undefined };
    }
    const router = new Router(design, making.supplyIslands ?? new Map(), { earlier: nets });
    const congestion = router.routeGlobally(progress);
    const result = router.routeInDetail({
      addDiode: (net, near) => cells.addDiode(net, near),
      impatient: true,
      progress,
    });
    if (result.clashing === 0) addShields(design);
    return { ...result, congestion };
  });
  if (routed.clashing > 0) return "the new wires do not fit among the old";
  if (routed.violations.length > 0) return "there is no room for an antenna diode";
  addFill(cells, options);
  return {
    design,
    attempts: 1,
    congestion: routed.congestion,
    antennaJumps: routed.jumps,
    violations: [],
    making: { ...making, unrouted },
  };
}

/** A net that has changed, or whose diode has lost its place, has its antennas judged anew. Returns whether all are back. */
function restoreDiodes(nets: Map<number, EarlierNet>, cells: PhysicalCells): boolean {
  let all = true;
  for (const [id, net] of nets) {
    for (const [name, x, y] of net.intact ? (net.locked.diodes ?? []) : []) {
      if (!cells.restoreDiode(name, id, { x, y })) [net.intact, all] = [false, false];
    }
  }
  return all;
}
