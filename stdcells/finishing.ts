/** Spends the room that a wired cell has left: on more contacts, and on pins that more tracks can reach. */
import type { CellNet, CellWiring } from "./wiring.js";
import type { WiringGraph } from "./wiring-graph.js";

const PIN_STEPS = 5;

/** The local wire from a node to its neighbour `step` nodes on. */
function wireFrom({ pieces, piecesAt }: WiringGraph, node: number, step: number, net: CellNet): number | undefined {
  return piecesAt[node].find((id) => {
    const { kind, from, to, only = net.name } = pieces[id];
    return kind === "local" && only === net.name && from + to === 2 * node + step;
  });
}

export function addContacts(wiring: CellWiring): void {
  const { graph } = wiring;
  const { pieces, piecesAt, xs } = graph;
  for (const net of wiring.nets) {
    for (const { node: region } of net.terminals.filter(({ kind }) => kind === "region")) {
      const first = piecesAt[region].find((id) => net.pieces.includes(id)) as number;
      for (const step of [xs.length, -xs.length]) {
        const path: number[] = [];
        for (let node = pieces[first].from; ; node += step) {
          const wire = wireFrom(graph, node, step, net);
          if (wire === undefined) break;
          path.push(wire);
          const contacts = piecesAt[region].filter((id) => pieces[id].from === node + step);
          contacts.some((contact) => wiring.attempt(net, [...new Set([...net.pieces, ...path, contact])]));
        }
      }
    }
  }
}

/** All pins grow a step at a time, so that none takes the room of the next. */
export function growPins(wiring: CellWiring): void {
  const { graph } = wiring;
  for (const [steps, count] of [
    [[graph.xs.length, -graph.xs.length], PIN_STEPS],
    [[1, -1], 1],
  ] as const) {
    let tips = wiring.nets.flatMap((net) =>
      net.pieces
        .filter((id) => graph.pieces[id].kind === "access")
        .flatMap((id) => steps.map((step) => ({ net, step, node: graph.pieces[id].from }))),
    );
    for (let round = 0; round < count; round++) {
      tips = tips.flatMap(({ net, step, node }) => {
        const wire = wireFrom(graph, node, step, net);
        const grown = wire !== undefined && (net.pieces.includes(wire) || wiring.attempt(net, [...net.pieces, wire]));
        return grown ? [{ net, step, node: node + step }] : [];
      });
    }
  }
}
