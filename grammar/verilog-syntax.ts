/** The tree that verilog.peggy builds. `at` is an offset into the preprocessed text. */

export interface Name {
  kind: "name";
  /** Without an escaped name's backslash and closing space. */
  text: string;
  at: number;
}

export interface NumberLiteral {
  kind: "number";
  size: number | null;
  base: "b" | "o" | "d" | "h";
  digits: string;
  at: number;
}

export interface Select {
  kind: "select";
  name: Name;
  left: Expression;
  mode: ":" | "+:" | "-:";
  right: Expression;
  at: number;
}

export type Expression =
  | Name
  | NumberLiteral
  | Select
  | { kind: "fill"; digit: string; at: number }
  | { kind: "concatenation"; parts: Expression[]; at: number }
  | { kind: "replication"; count: Expression; part: Expression; at: number }
  | { kind: "operation"; operator: string; operands: Expression[]; at: number }
  | { kind: "other"; at: number };

export interface Range {
  left: Expression;
  right: Expression;
}

export interface Parameter {
  name: Name;
  value: Expression;
  local: boolean;
}

export interface Connection {
  name: Name | null;
  value: Expression | null;
}

export interface Declaration {
  kind: "declaration";
  direction?: "input" | "output" | "inout";
  type: string | null;
  range: Range | null;
  names: { name: Name; words?: Range | null; value?: Expression | null }[];
}

export interface InstanceSyntax {
  name: Name;
  range: Range | null;
  connections: Connection[];
}

export interface Instances {
  kind: "instances";
  type: Name;
  overrides: Connection[] | null;
  list: InstanceSyntax[];
}

/** Text that the named rule of the grammar refused. */
export interface Bad {
  kind: "bad";
  rule: string;
  at: number;
}

export type Item =
  | Declaration
  | Instances
  | Bad
  | { kind: "assign"; pairs: { target: Expression; value: Expression }[] }
  | { kind: "parameters"; list: Parameter[] }
  | { kind: "behavioural"; word: string; at: number }
  | { kind: "nothing" };

export interface ModuleSyntax {
  kind: "module";
  name: Name;
  parameters: Parameter[];
  ports: Name[];
  items: Item[];
  start: number;
  end: number;
}
