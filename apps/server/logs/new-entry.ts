import type { LogLevel } from '#contracts';

export interface NewEntry {
  /** Null for an entry about a whole rollout. */
  camera: { id: string; name: string } | null;
  time: Date;
  deviceTime?: Date | null;
  receivedAt: Date;
  source: 'agent' | 'camera' | 'syslog' | 'camfleet';
  level: LogLevel;
  tag: string;
  message: string;
  kind?: string;
  file?: string;
  template?: string | null;
  event?: number;
  run?: string;
  exitCode?: number;
  durationMs?: number;
  rollout?: number | null;
  detail?: object;
}
