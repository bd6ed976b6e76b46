import type { Probe } from '../cameras/camera-links.ts';
import type { FileChange, PreviousFile } from './deployment-plan.ts';
import type { Reported } from './reported-state.ts';

export interface DeliveryOptions {
  signal?: AbortSignal;
  /** Takes each step, for a deployment's history. */
  note?: (detail: string) => void;
  /** Hides secrets in whatever is stored of the camera's log. */
  mask?: (text: string) => string;
}

/** One visit to a camera, by whatever way its files travel. Failures are `CameraError`s or `Failure`s. */
export interface Delivery {
  /** What a person should know, though the work succeeded. */
  readonly warnings: readonly string[];
  /** Asks the camera what it is, and stores the answer. */
  probe(): Promise<Probe>;
  /** Every task file, and those of `paths` that exist. */
  read(paths: readonly string[]): Promise<Reported>;
  /** Fails, having written nothing, if files could not be put in place or a reload not be confirmed. */
  assertWritable(reported: Reported): Promise<void>;
  /** Touches nothing that the camera uses. `again` tells that an earlier try may have left copies. */
  stage(changes: readonly FileChange[], again: boolean): Promise<void>;
  install(changes: readonly FileChange[]): Promise<void>;
  /** Resolves once the runner has loaded its folder, with its words against any of these task files. */
  reload(fileNames: readonly string[]): Promise<string[]>;
  /** Needs no knowledge of how far the install came, and is safe to repeat. A reload must follow. */
  restore(changes: readonly PreviousFile[]): Promise<void>;
  /** Does nothing unless the folder is empty. Only a file server can. */
  removeDir?(dir: string): Promise<void>;
}
