/** How each format spells a name. The model's own spelling is in model/names.ts. */
import { groupBy } from "../model/collections.js";
import { plainName, splitBusBit } from "../model/names.js";
import type { Bus } from "../model/netlist.js";

const DEF_KEYWORDS = new Set(["PIN", "END", "NEW", "MUSTJOIN"]);

export function defName(name: string): string {
  const escaped = name.replace(/[;"#*()]|^[-+]$/g, "\\$&");
  return DEF_KEYWORDS.has(escaped.toUpperCase()) ? `\\${escaped}` : escaped;
}

export function nameFromDef(word: string, busBits: string, divider: string): string {
  if (busBits === "[]" && divider === "/" && !word.includes("\\")) return word;
  const letter = (character: string): string => ("\\/[]".includes(character) ? `\\${character}` : character);
  return word.replace(/\\?./g, (piece) => {
    if (piece.length > 1) return letter(piece[1]);
    return piece === divider ? "/" : busBits.includes(piece) ? "[]"[busBits.indexOf(piece)] : letter(piece);
  });
}

export const escapeXml = (text: string): string =>
  text.replace(/\p{Cc}/gu, " ").replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const percentEncoded = (text: string): string =>
  [...Buffer.from(text)].map((byte) => `%${byte.toString(16).padStart(2, "0")}`).join("");

/**
 * SPICE spellings of names that share a scope. Characters that SPICE, or Magic in a label, would misread become %xx.
 * Names that would then
 * differ by case alone, or not at all, also have their capitals and escaped characters written that way.
 */
export function spiceNames(names: readonly string[]): string[] {
  const safe = (text: string): string => text.replace(/[^!-~]|[%=(),;'"{}\\]|^[$*]|[$@^]$|(?<=\/)\//gu, percentEncoded);
  const usual = names.map((name) => (/^\\?[0/]$/.test(name) ? percentEncoded(plainName(name)) : safe(plainName(name))));
  const alike = groupBy(usual, (spelling) => spelling.toLowerCase());
  return usual.map((spelling, index) => {
    if (alike.get(spelling.toLowerCase())?.length === 1) return spelling;
    const pieces = names[index].match(/\\.|[A-Z]|[^\\A-Z]+/g) ?? [];
    return pieces.map((piece) => (/^[\\A-Z]/.test(piece) ? percentEncoded(plainName(piece)) : safe(piece))).join("");
  });
}

/** A vector of one bit goes by its bare name in SPICE and in GDS labels, which is how LVS tools read Verilog. */
export function withoutLoneIndex(name: string, buses: readonly Bus[]): string {
  const bit = splitBusBit(name);
  return bit && buses.some((bus) => bus.name === bit.bus && bus.left === bus.right) ? bit.bus : name;
}

const VERILOG_KEYWORDS = new Set(
  `always and assign automatic begin bit buf bufif0 bufif1 byte case casex casez cell cmos config deassign default defparam
  design disable do edge else end endcase endconfig endfunction endgenerate endmodule endprimitive endspecify endtable
  endtask event for force forever fork function generate genvar highz0 highz1 if ifnone incdir include initial inout input
  instance int integer join large liblist library localparam logic macromodule medium module nand negedge nmos nor
  noshowcancelled not notif0 notif1 or output parameter pmos posedge primitive pull0 pull1 pulldown pullup
  pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared
  showcancelled signed small specify specparam strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0
  tri1 triand trior trireg unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor`.split(/\s+/),
);

export function verilogIdentifier(text: string): string {
  return /^[a-zA-Z_][\w$]*$/.test(text) && !VERILOG_KEYWORDS.has(text) ? text : `\\${text} `;
}

/** Verilog spellings of names that share a scope. Names that would look alike keep their backslashes. */
export function verilogNames(names: readonly string[]): string[] {
  const alike = groupBy(names, plainName);
  return names.map((name) => verilogIdentifier(alike.get(plainName(name))?.length === 1 ? plainName(name) : name));
}
