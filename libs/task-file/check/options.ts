/** How many of each source a model has. What is left out is not checked. */
export interface Capabilities {
  di?: number;
  do?: number;
  motion?: number;
  pir?: number;
  vi?: number;
  /** Video inputs, for `visignal`. */
  videoIn?: number;
}

export interface CheckOptions {
  /** `0101` or `0.1.0.1`. The default is `0102`. */
  supportedVersion?: string;
  capabilities?: Capabilities;
  /** The camera's `server_iN_type` by N. Given these, `/mnt/auto/iN` must be of type `ns`. */
  serverTypes?: Readonly<Record<number, string>>;
  /** Passwords that a secret variable filled in, which are therefore not reported as written in clear. */
  secrets?: readonly string[];
  /** The camera's free media space. */
  mediaSpaceKb?: number;
  /** The size of one snapshot. */
  snapshotKb?: number;
}

// The guide gives neither figure: both depend on the model and its settings.
export const DEFAULT_MEDIA_SPACE_KB = 16_384;
export const DEFAULT_SNAPSHOT_KB = 200;
