import { CameraSettings, LabelKey, LabelValue, type CameraChange, type CameraView } from '#contracts';
import { labelsOf } from '../wording.ts';

/** A camera's settings as they are typed. An empty port or folder stands for the usual one. */
export interface CameraForm extends Omit<CameraSettings, 'httpPort' | 'ftpPort' | 'agentPort' | 'taskDir'> {
  httpPort: string;
  ftpPort: string;
  agentPort: string;
  taskDir: string;
  labels: string[];
}

export type FormErrors = Partial<Record<keyof CameraForm, string>>;

export function defaultPorts({ https, delivery }: Pick<CameraForm, 'https' | 'delivery'>): {
  httpPort: number;
  ftpPort: number;
} {
  return { httpPort: https ? 443 : 80, ftpPort: delivery === 'sftp' ? 22 : 21 };
}

export function emptyForm(timeZone: string): CameraForm {
  return {
    ...{ name: '', host: '', httpPort: '', https: false, legacyTls: false, username: 'root', password: '' },
    ...{ ftpPort: '', agentPort: '', taskDir: '', timeZone, labels: [] },
    delivery: 'ftp',
    runner: 'firmware',
    driftPolicy: 'report',
  };
}

export function formOf(camera: CameraView): CameraForm {
  const { name, host, https, legacyTls, username, delivery, runner, driftPolicy, timeZone } = camera;
  const port = (field: 'httpPort' | 'ftpPort'): string =>
    camera[field] === defaultPorts(camera)[field] ? '' : String(camera[field]);
  return {
    ...{ name, host, https, legacyTls, username, delivery, runner, driftPolicy, timeZone },
    password: '',
    httpPort: port('httpPort'),
    ftpPort: port('ftpPort'),
    agentPort: String(camera.agentPort ?? ''),
    taskDir: camera.taskDir ?? '',
    labels: labelsOf(camera).map(([key, value]) => `${key}=${value}`),
  };
}

export function readLabels(pairs: readonly string[]): { labels: Record<string, string>; error?: string } {
  const split = pairs.map((pair) => {
    const [key = '', ...value] = pair.split('=');
    return [key.trim(), value.join('=').trim()] as const;
  });
  const bad = split.findIndex(
    ([key, value]) => !LabelKey.safeParse(key).success || !LabelValue.safeParse(value).success,
  );
  const labels = Object.fromEntries(split);
  return bad < 0
    ? { labels }
    : {
        labels,
        error: `"${pairs[bad] ?? ''}" is not a valid label. Use key=value, with letters and digits in the key.`,
      };
}

function settingsOf(form: CameraForm): Record<keyof CameraSettings, unknown> {
  const port = (text: string, usual: number | null): number | null =>
    text.trim() === '' ? usual : Number(text);
  const fields = Object.keys(CameraSettings.shape) as (keyof CameraSettings)[];
  return {
    ...(Object.fromEntries(fields.map((field) => [field, form[field]])) as Record<
      keyof CameraSettings,
      unknown
    >),
    httpPort: port(form.httpPort, defaultPorts(form).httpPort),
    ftpPort: port(form.ftpPort, defaultPorts(form).ftpPort),
    agentPort: port(form.agentPort, null),
    taskDir: form.taskDir.trim() || null,
  };
}

/** With `before`, the change holds only what differs, so that it undoes nobody else's edit. */
export function readForm(
  form: CameraForm,
  before?: CameraForm,
): { change: CameraChange; errors: FormErrors } {
  const settings = settingsOf(form);
  const { labels, error } = readLabels(form.labels);
  const errors: FormErrors = error === undefined ? {} : { labels: error };
  for (const { path, message } of CameraSettings.safeParse(settings).error?.issues ?? []) {
    const field = path[0] as keyof CameraSettings;
    errors[field] ??= form[field] === '' ? 'This field is required.' : `This value ${message}.`;
  }
  if (!before) return { change: { ...settings, labels } as CameraChange, errors };

  const old: Record<string, unknown> = settingsOf(before);
  const oldLabels = readLabels(before.labels).labels;
  const newLabels = new Map(Object.entries(labels));
  const labelChanges = [
    ...Object.keys(oldLabels)
      .filter((key) => !newLabels.has(key))
      .map((key) => [key, null] as const),
    ...[...newLabels].filter(([key, value]) => oldLabels[key] !== value),
  ];
  const change: CameraChange = Object.fromEntries(
    Object.entries(settings).filter(([field, value]) => old[field] !== value),
  );
  if (labelChanges.length > 0) change.labels = Object.fromEntries<string | null>(labelChanges);
  return { change, errors };
}

/** Whether the stored password would go somewhere else, or travel with less protection. */
export function movesPassword(change: CameraChange): boolean {
  const elsewhere = [
    change.host,
    change.httpPort,
    change.ftpPort,
    change.agentPort,
    change.delivery,
    change.runner,
  ];
  const isWeaker = change.https === false || change.legacyTls === true;
  return change.password === undefined && (isWeaker || elsewhere.some((value) => value !== undefined));
}
