/** A script for Node, as text that the agent never parses. */
export interface PackedScript {
  /** Changes with the content. */
  fileName: string;
  size: number;
  deflatedBase64: string;
}

/** The scripts of `entries`, by name. The build fills it in: see `pack-plugin.ts`. */
export const PACKED: Partial<Record<string, PackedScript>> = {};
