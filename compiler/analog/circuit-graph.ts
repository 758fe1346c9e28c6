/** A netlist as recognition looks at it: who is on which net, and how alike two devices' neighbourhoods are. */
import type { CircuitNetlist, Device } from "../../model/circuit-netlist.js";
import { append } from "../../model/collections.js";
import { signatureOf } from "./intent.js";
import type { Rails } from "./rails.js";

const COLOUR_ROUNDS = 6;

export const isTransistor = ({ model }: Device): boolean => model.pcell === "mosfet";
export const gateOf = ({ nets }: Device): string => nets[1];
/** The two nets between which a device's current flows. */
export const channelOf = (device: Device): string[] =>
  isTransistor(device) ? [device.nets[0], device.nets[2]] : device.nets.slice(0, 2);
export const conducts = (device: Device): boolean => new Set(channelOf(device)).size === 2;
export const otherEnd = (device: Device, net: string): string => channelOf(device).find((end) => end !== net) ?? net;

export class CircuitGraph {
  readonly devices: Device[];
  private readonly users = new Map<string, Device[]>();
  private readonly ports: Set<string>;
  private readonly colours = new Map<Device, number[]>();

  constructor(
    netlist: CircuitNetlist,
    private readonly rails: Rails,
  ) {
    this.devices = netlist.devices;
    this.ports = new Set(netlist.ports.map(({ name }) => name));
    for (const device of this.devices) for (const net of new Set(device.nets)) append(this.users, net, device);
    this.refineColours();
  }

  on(net: string): Device[] {
    return this.users.get(net) ?? [];
  }

  isRail(net: string): boolean {
    return this.rails.uses.has(net);
  }

  isPort(net: string): boolean {
    return this.ports.has(net);
  }

  /** How many steps away from two devices the circuit still looks the same. */
  likeness(a: Device, b: Device): number {
    const [own, other] = [a, b].map((device) => this.colours.get(device) ?? []);
    return own.filter((colour, round) => colour === other[round]).length;
  }

  /** Weisfeiler and Leman's refinement, with drain and source taken as one kind of terminal. */
  private refineColours(): void {
    const ids = new Map<string, number>();
    const idOf = (text: string): number => ids.get(text) ?? ids.set(text, ids.size).size - 1;
    const kindOf = (device: Device, terminal: number): number =>
      (isTransistor(device) && terminal === 2) || (device.model.pcell === "resistor" && terminal === 1) ? 0 : terminal;
    let colours = new Map(this.devices.map((device) => [device, idOf(signatureOf(device))]));
    for (let round = 0; round < COLOUR_ROUNDS; round++) {
      const netColours = new Map<string, number>();
      for (const [net, users] of this.users) {
        const seen = users.flatMap((user) =>
          user.nets.flatMap((own, terminal) => (own === net ? [`${colours.get(user)}.${kindOf(user, terminal)}`] : [])),
        );
        netColours.set(net, idOf(this.isRail(net) ? `rail ${net}` : `net ${seen.sort()}`));
      }
      colours = new Map(
        this.devices.map((device) => {
          const around = device.nets.map((net, terminal) => `${kindOf(device, terminal)}.${netColours.get(net)}`);
          return [device, idOf(`${colours.get(device)} ${around.sort()}`)];
        }),
      );
      for (const [device, colour] of colours) append(this.colours, device, colour);
    }
  }
}
