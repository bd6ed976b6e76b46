import type { CameraIdentity } from '#camera-client';
import { SCRIPT_PATH, TICK_SECONDS } from './launch-script.ts';

/** The vendor's guide has three motion windows. A camera that states no number is taken to have those. */
const USUAL_MOTION_WINDOWS = 3;
const MAX_INPUTS_OF_A_TYPE = 16;

function taskFile(lines: readonly string[]): Buffer {
  const body = ['<maxprocess>1</maxprocess>', ...lines].map((line) => `  ${line}\n`).join('');
  return Buffer.from(
    `<?xml version="1.0" encoding="UTF-8"?>\n<eventmgr version="0100">\n${body}</eventmgr>\n`,
  );
}

function event(id: number, elements: readonly string[]): string[] {
  return [`<event id="${id}">`, ...elements.map((element) => `  ${element}`), '</event>'];
}

/** Runs the launch script when it is loaded, and then regularly. Naming the release makes it a new file. */
export function launcherTask(release: string | null): Buffer {
  return taskFile(
    event(0, [
      `<description>${release === null ? 'Remove camfleet-edge' : `Keep camfleet-edge ${release} running`}</description>`,
      `<delay>${TICK_SECONDS}</delay>`,
      '<trylater>0</trylater>',
      `<process>/bin/sh ${SCRIPT_PATH}</process>`,
    ]),
  );
}

/** Has the firmware pass each edge of each input on to the agent. One slot serves them all, in turn. */
export function bridgeTask(capabilities: CameraIdentity['capabilities']): Buffer {
  const counts = { motion: USUAL_MOTION_WINDOWS, ...capabilities };
  const edges = (['motion', 'di', 'do', 'pir'] as const).flatMap((type) =>
    Array.from({ length: Math.min(counts[type] ?? 0, MAX_INPUTS_OF_A_TYPE) }, (_, id) => [
      { type, id, when: 'normal~trigger', status: 'trigger' },
      { type, id, when: 'trigger~normal', status: 'normal' },
    ]).flat(),
  );
  const signals = [...edges, { type: 'visignal', id: 0, when: 'loss', status: 'loss' }];
  return taskFile([
    ...signals.map(
      ({ type, id, when }, number) =>
        `<${type} condition="${number}"><status id="${id}">${when}</status></${type}>`,
    ),
    ...signals.flatMap(({ type, id, status }, number) =>
      event(number, [
        `<condition>c${number}</condition>`,
        '<delay>0</delay>',
        '<trylater>1</trylater>',
        `<process>/bin/sh ${SCRIPT_PATH} signal ${type} ${id} ${status}</process>`,
      ]),
    ),
  ]);
}
