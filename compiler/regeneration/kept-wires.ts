/** Gives the nets of an analog block their earlier wires, where their pins have stayed and nothing has come in their way. */
import { type Design, joinWiring } from "../../model/design.js";
import { checkConnectivity } from "../../verify/connectivity.js";
import type { PlacementDigests } from "./digests.js";
import { type Earlier, earlierNets } from "./earlier.js";

export function keepWires(
  design: Design,
  earlier: Earlier,
  digests: PlacementDigests,
): { finished: Set<number>; unchanged: boolean } {
  const { nets, unchanged } = earlierNets(earlier, design, digests);
  const bare = design.nets.map(({ wiring }) => wiring);
  const finished = new Set<number>();
  for (const [id, { wiring, intact }] of nets) {
    if (!intact) continue;
    design.nets[id].wiring = joinWiring(bare[id], wiring);
    finished.add(id);
  }
  if (unchanged) return { finished, unchanged };

  const hindered = new Set(checkConnectivity(design).flatMap(({ nets: names }) => names));
  for (const id of finished) if (hindered.has(design.nets[id].name)) finished.delete(id);
  // Symmetric nets are routed together.
  for (const pair of design.analog?.symmetries.flatMap((symmetry) => symmetry.nets) ?? [])
    if (pair.nets.some((id) => !finished.has(id))) for (const id of pair.nets) finished.delete(id);
  for (const [id, net] of design.nets.entries()) if (!finished.has(id)) net.wiring = bare[id];
  return { finished, unchanged };
}
