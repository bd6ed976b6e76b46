import type { AlertRule } from '#contracts';

export interface AlertState {
  firing: boolean;
  silentCameras: readonly string[];
}

export type Finding = { count: number } | { silentCameras: string[] };

export interface Notice {
  event: 'alert.firing' | 'alert.resolved';
  facts: { count: number } | { cameras: string[]; silent: number };
}

/** What a check changes. Each camera's silence is told once, and so is its end. */
export function nextAlertState(
  rule: AlertRule,
  before: AlertState,
  finding: Finding,
): AlertState & { notices: Notice[] } {
  if ('count' in finding) {
    const firing = rule.when === 'above' && finding.count > rule.count;
    const event = firing ? 'alert.firing' : 'alert.resolved';
    return {
      firing,
      silentCameras: [],
      notices: firing === before.firing ? [] : [{ event, facts: finding }],
    };
  }
  const { silentCameras } = finding;
  const notice = (event: Notice['event'], these: readonly string[], except: readonly string[]): Notice[] => {
    const known = new Set(except);
    const cameras = these.filter((name) => !known.has(name));
    return cameras.length === 0 ? [] : [{ event, facts: { cameras, silent: silentCameras.length } }];
  };
  return {
    firing: silentCameras.length > 0,
    silentCameras,
    notices: [
      ...notice('alert.resolved', before.silentCameras, silentCameras),
      ...notice('alert.firing', silentCameras, before.silentCameras),
    ],
  };
}
