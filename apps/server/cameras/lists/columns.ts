import { LabelKey, VariableKey, type CameraSettings, type ImportRemark } from '#contracts';
import { closestWord } from '#task-file';
import { Problem } from '../../platform/index.ts';

export type Setting = keyof CameraSettings;

/** Each setting's own column first, then the titles that people use, the least ambiguous first. */
const TITLES: Record<Setting, readonly [string, ...string[]]> = {
  name: ['name', 'camera name', 'device name', 'camera', 'device'],
  host: ['host', 'ip address', 'ip addr', 'ip', 'ipv4 address', 'ipv4', 'camera ip', 'host name', 'address'],
  httpPort: ['http_port', 'web port', 'port'],
  ftpPort: ['ftp_port', 'sftp port', 'file port'],
  username: ['username', 'user', 'login', 'account'],
  password: ['password', 'passwd', 'pass', 'pwd'],
  runner: ['runner'],
  delivery: ['delivery'],
  timeZone: ['time_zone', 'tz'],
  https: ['https'],
  legacyTls: ['legacy_tls'],
  agentPort: ['agent_port'],
  taskDir: ['task_dir', 'task folder'],
  driftPolicy: ['drift_policy'],
};
export const COLUMN_SETTINGS = Object.keys(TITLES) as Setting[];

/** Exported for the reader's sake. Only the camera can say what they are, so an import passes over them. */
export const FACTS = ['model', 'serial', 'firmware', 'state', 'status'] as const;

export type Column = { index: number; title: string } & (
  { kind: 'setting'; key: Setting } | { kind: 'label' | 'var'; key: string }
);

export function titleOf(setting: Setting): string {
  return TITLES[setting][0];
}

function plain(title: string): string {
  return title.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

const MEANINGS = new Map(
  COLUMN_SETTINGS.flatMap((key) => TITLES[key].map((title, rank) => [plain(title), { key, rank }] as const)),
);

export function isHeader(cells: readonly string[]): boolean {
  const keys = cells.map((cell) => MEANINGS.get(plain(cell))?.key);
  return keys.includes('name') && keys.includes('host');
}

function keyedColumn(cell: string, index: number): Column | undefined {
  const [, prefix, typed] = /^(label|var)(?:iable|s)?[\s.:_-]+(.*)$/isu.exec(cell) ?? [];
  if (prefix === undefined || typed === undefined) return undefined;
  const kind = prefix.toLowerCase() === 'label' ? 'label' : 'var';
  // In "Label.Site" and "LABEL.SITE" the capitals are the header's style, and not the key's.
  const styled = prefix !== kind && (typed === typed.toUpperCase() || !/\p{Lu}/u.test(typed.slice(1)));
  const key = styled ? typed.toLowerCase() : typed;
  const fault = (kind === 'label' ? LabelKey : VariableKey).safeParse(key).error?.issues[0];
  if (fault) throw new Problem(400, `The column "${cell}" has a key that is not valid: ${fault.message}.`);
  return { kind, key, index, title: `${kind}.${key}` };
}

function whyIgnored(title: string): string {
  const closest = closestWord(plain(title), COLUMN_SETTINGS.map(titleOf));
  if (closest) return `is not a known column, and was ignored. Did you mean ${closest}?`;
  return `is not a known column, and was ignored. To keep it, call it label.${title.toLowerCase()}.`;
}

export function readHeader(
  row: number,
  cells: readonly string[],
): { columns: Column[]; warnings: ImportRemark[] } {
  const titles = cells.map((cell) => cell.trim().normalize());
  const meanings = titles.map((title) => MEANINGS.get(plain(title)));
  const columns = new Map<string, Column>();
  const warnings: ImportRemark[] = [];
  const take = (column: Column): void => {
    if (columns.has(column.title))
      throw new Problem(400, `Row ${row} has two ${column.title} columns. Remove one.`);
    columns.set(column.title, column);
  };

  for (const [index, title] of titles.entries()) {
    const meaning = meanings[index];
    const keyed = keyedColumn(title, index);
    const ignore = (message: string): number => warnings.push({ row, column: title, message });
    if (keyed) take(keyed);
    else if (meaning) {
      const better = meanings.findIndex((other) => other?.key === meaning.key && other.rank < meaning.rank);
      if (better < 0) take({ kind: 'setting', key: meaning.key, index, title: titleOf(meaning.key) });
      else ignore(`was ignored, because the file also has "${titles[better] ?? ''}".`);
    } else if (title !== '' && !FACTS.some((fact) => fact === plain(title))) ignore(whyIgnored(title));
  }
  return { columns: [...columns.values()], warnings };
}
