/** Settles what each supply pin of a macro is on: one of the rows' two supplies, or a supply of its own. */
import { isMacro } from "../../model/design.js";
import type { Master, MasterPin } from "../../model/library.js";
import { matchesAny } from "../../model/names.js";
import { NET_UNKNOWN, type Netlist, NO_NET } from "../../model/netlist.js";
import type { Technology } from "../../model/technology.js";
import type { Supply } from "../supplies.js";

type Kind = "power" | "ground";

/**
 * In the netlist returned, a macro's pin is a supply pin just where it is on the rows' supplies. `further` tells the nets
 * of the other supplies, which are wired like signals. A pin that the netlist leaves open goes by its name.
 */
export function connectMacroSupplies(
  written: Netlist,
  supplies: Record<Kind, Supply>,
  technology: Technology,
): { netlist: Netlist; further: Map<number, Kind> } {
  const netlist = { ...written, ports: [...written.ports], netNames: [...written.netNames] };
  const further = new Map<number, Kind>();
  const variants = new Map<string, Master>();
  const netByName = ({ name }: MasterPin): number => {
    const port = netlist.ports.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (port) return port.net;
    const net = netlist.netNames.includes(name) ? netlist.netNames.indexOf(name) : netlist.netNames.push(name) - 1;
    netlist.ports.push({ name, direction: "inout", net });
    return net;
  };
  const isOwn = (master: Master, pin: MasterPin & { use: Kind }): boolean => {
    const usual = master.ofDevices ? [] : technology.supplies[pin.use];
    const hasMetal = pin.shapes.some(({ layer }) => technology.layers[layer].kind === "routing");
    return (
      hasMetal &&
      !matchesAny(
        [supplies[pin.use].name, ...usual].map((name) => name.toLowerCase()),
        pin.name.toLowerCase(),
      )
    );
  };
  netlist.cells = written.cells.map((cell) => {
    const { master } = cell;
    if (!isMacro(master)) return cell;
    const nets = master.pins.map((pin, index) =>
      cell.nets[index] === NO_NET && pin.use !== "signal" && isOwn(master, { ...pin, use: pin.use })
        ? netByName(pin)
        : cell.nets[index],
    );
    const pins = master.pins.map((pin, index): MasterPin => {
      const kind = (["power", "ground"] as const).find((use) => supplies[use].nets.has(nets[index]));
      // An input that is tied to a supply gets a tie cell instead.
      if (kind) return pin.use !== "signal" || pin.direction === "inout" ? { ...pin, use: kind } : pin;
      if (pin.use === "signal" || nets[index] <= NET_UNKNOWN) return pin;
      further.set(nets[index], pin.use);
      return { ...pin, use: "signal", direction: "inout" };
    });
    const key = `${master.name} ${pins.map(({ use }) => use)}`;
    if (!variants.has(key)) variants.set(key, { ...master, pins });
    return { ...cell, nets, master: variants.get(key) as Master };
  });
  return { netlist, further };
}
