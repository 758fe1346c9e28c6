/** A transistor-level netlist as written: parameter values stay text until something needs their value. */

export interface CircuitElement {
  name: string;
  nets: string[];
  /** The model or subcircuit; for an ideal element, its value. */
  model: string;
  parameters: [name: string, value: string][];
}

export interface Subcircuit {
  name: string;
  ports: string[];
  parameters: [name: string, value: string][];
  elements: CircuitElement[];
}
