/** The most that lcomp takes from its inputs. Each is well above what designs need; docs/limits.md lists them. */
export const LIMITS = {
  /** On disk, and again after unpacking. */
  fileBytes: 500e6,
  /** Also after a Verilog file's macros and includes are expanded. */
  netlistBytes: 100e6,
  yamlBytes: 2e6,
  includeDepth: 32,
  includes: 10_000,
  macroUses: 1_000_000,
  /** Of modules and subcircuits, and of a layout's cells. */
  hierarchyDepth: 200,
  instances: 2_000_000,
  nets: 10_000_000,
  /** Of a layout, with its arrays and instances expanded. */
  shapes: 20_000_000,
  /** In database units, to either side of the origin. */
  coordinate: 2 ** 30,
  /** Of one shape or cell that is checked, in micrometres. */
  extent: 40_000,
};

export const megabytes = (bytes: number): string => `${bytes / 1e6} MB`;
