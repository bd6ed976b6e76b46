import type { Signal } from '#engine';

/** What the media commands need from the agent. */
export interface Surroundings {
  /** Where this device keeps what a camera has at that path. */
  localPath(path: string): string;
  /** Milliseconds since 1970 on the camera's wall clock. */
  wallMs(epochMs: number): number;
  /** Notes a process group, to be ended if the agent is killed. Returns the means to strike it. */
  enlist(pid: number): () => void;
  signal(signal: Signal): void;
  note(level: 'info' | 'warning' | 'error', message: string): void;
}
