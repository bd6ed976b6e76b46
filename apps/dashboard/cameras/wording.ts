import type { CameraView, ComparedFile, Drift } from '#contracts';

export const DELIVERY_WORDS: Record<CameraView['delivery'], string> = {
  ftp: 'FTP',
  ftps: 'FTPS',
  sftp: 'SFTP',
  mqtt: 'MQTT, to the agent',
};

export const RUNNER_WORDS: Record<CameraView['runner'], string> = {
  firmware: 'The firmware',
  edge: 'The camfleet agent',
};

export const DRIFT_POLICY_WORDS: Record<CameraView['driftPolicy'], string> = {
  report: 'Only report it',
  repair: 'Repair them at once, as deployed',
};

export const REPAIR_WORDS = {
  asDeployed:
    'The exact files that were deployed are put back. No variable is read, so an outdated camera stays outdated.',
  today:
    'The templates are deployed again with today’s values, also values that no rollout has tested. There are no waves, no gates and no rollback.',
  loss: 'Changes that were made to those files on the camera are lost.',
};

/** Empty for a camera that is not outdated. */
export function outdatedText({ outdated, templates }: Pick<CameraView, 'outdated' | 'templates'>): string {
  return outdated
    .map(({ template, reason }) => (templates.length > 1 ? `${template}: ${reason}` : reason))
    .join(' ');
}

const DRIFT_WORDS: Record<Drift['kind'], (path: string) => string> = {
  edited: (path) => `${fileName(path)} was changed on the camera.`,
  missing: (path) => `${fileName(path)} is gone from the camera.`,
  unknown: (path) =>
    `${fileName(path)} is a task file that camfleet did not put there. A repair leaves it alone.`,
  reset: () => 'The task folder has been emptied, as by a factory reset.',
  misplaced: (path) =>
    `The task files are still in ${path}, with whatever ran them before the settings changed. A repair moves them.`,
};

export function fileName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function driftText({ kind, path }: { kind: string; path: string }): string {
  return Object.hasOwn(DRIFT_WORDS, kind) ? DRIFT_WORDS[kind as Drift['kind']](path) : `${path} differs.`;
}

interface FileWords {
  label: string;
  color: string;
  hint?: string;
  /** What the file on the camera is compared with. */
  against?: string;
}

export const FILE_WORDS: Record<ComparedFile['status'], FileWords> = {
  same: { label: 'As deployed', color: 'green' },
  edited: { label: 'Changed on the camera', color: 'orange', against: 'As deployed' },
  outdated: {
    label: 'Outdated',
    color: 'yellow',
    hint: 'It is as deployed, but a value has changed since. A rollout brings it up to date.',
    against: 'With today’s values',
  },
  missing: {
    label: 'Missing',
    color: 'red',
    hint: 'It is not on the camera. A repair puts it there.',
    against: 'As deployed',
  },
  leftover: {
    label: 'No longer desired',
    color: 'yellow',
    hint: 'A repair with today’s values removes it.',
  },
  unknown: {
    label: 'Not from camfleet',
    color: 'orange',
    hint: 'It is never removed, and not shown, since it may hold passwords.',
  },
  own: { label: 'The camera’s own', color: 'gray' },
  unread: { label: 'Not read', color: 'gray' },
};

export type Cure = 'edit' | 'trust' | 'accept' | 'enable-ftp';

const COMMANDS: [RegExp, string, Cure][] = [
  [
    /camfleet cameras edit NAME --username root --password-stdin/,
    'give the login of an administrator',
    'edit',
  ],
  [/camfleet cameras edit NAME --legacy-tls/, 'allow weak encryption', 'edit'],
  [/camfleet cameras edit NAME --delivery sftp/, 'choose it in the settings', 'edit'],
  [/camfleet cameras edit NAME --time-zone ZONE/, 'correct it in the settings', 'edit'],
  [/camfleet cameras edit NAME --task-dir PATH/, 'see the settings', 'edit'],
  [/camfleet cameras trust NAME/, 'trust the new one', 'trust'],
  [/camfleet cameras accept NAME/, 'accept the new device', 'accept'],
  [/camfleet cameras enable-ftp NAME/, 'switch FTP on', 'enable-ftp'],
];

/** The doctor's cures are commands. Those that the page has a button for become words. */
export function cureInWords(cure: string): { text: string; buttons: Cure[] } {
  const found = COMMANDS.filter(([command]) => command.test(cure));
  const text = found.reduce((words, [command, instead]) => words.replace(command, instead), cure);
  return {
    text: found.length > 0 ? `${text.charAt(0).toUpperCase()}${text.slice(1)}.` : cure,
    buttons: [...new Set(found.map(([, , button]) => button))],
  };
}
