import { applyEdits, FILE_START, quoted, type Finding, type Report, type Span } from '../findings.ts';
import { openText } from '../read/task-file.ts';
import { closestWord, suggestion } from '../text/spelling.ts';
import { shellStraighteningEdits } from '../text/typography.ts';
import { parseFileNamePattern, type MediaKind } from './file-name.ts';

type Form = 'text' | 'count' | 'positive' | 'switch' | 'stream' | 'path' | 'pattern';

const SHARED_KEYS = {
  INSTANCE_NAME: 'text',
  STREAM_SOURCE: 'stream',
  FILE_NAME: 'pattern',
  LOCATION: 'path',
  TIME_OUT: 'count',
} as const;
const OWN_KEYS = {
  snapshot: { PRE_TRIG_NUM: 'count', POS_TRIG_NUM: 'count' },
  clip: {
    VIDEO_ENABLE: 'switch',
    AUDIO_ENABLE: 'switch',
    CLIP_LENGTH: 'positive',
    MAX_FILE_SIZE: 'positive',
    PRE_EVENT_TIME: 'count',
    APP_NAME: 'text',
  },
} as const;

const FORMS: Record<Exclude<Form, 'pattern'>, [RegExp, string]> = {
  text: [/\S/, 'a name'],
  count: [/^\d{1,9}$/, 'a whole number from 0'],
  positive: [/^0*[1-9]\d{0,8}$/, 'a whole number from 1'],
  switch: [/^[01]$/, '1 for on or 0 for off'],
  stream: [/^[12]$/, '1 or 2'],
  path: [/^\/./, 'an absolute path, such as /mnt/ramdisk/output'],
};

export type MediaKey = keyof typeof SHARED_KEYS | keyof typeof OWN_KEYS.snapshot | keyof typeof OWN_KEYS.clip;

/** The settings of `event_media_snapshot` (guide §6.1) or `event_media_clip` (§6.2). */
export interface MediaConf {
  kind: MediaKind;
  /** The valid values. `FOLDER` is stored as `LOCATION`. */
  values: Partial<Record<MediaKey, string>>;
  places: Partial<Record<MediaKey, Span>>;
}

interface Setting extends Span {
  key: string;
  value: string;
}

/** Reads a media conf file. Without `kind`, its keys tell which kind it is. */
export function readMediaConf(
  source: Uint8Array | string,
  kind?: MediaKind,
): { conf: MediaConf; findings: Finding[] } {
  const report = openText(source);
  return { conf: analyseMediaConf(report, { known: kind }), findings: report.sorted() };
}

export function analyseMediaConf(report: Report, hint: { known?: MediaKind; likely?: MediaKind }): MediaConf {
  const isRefused = report.errors > 0;
  const settings = readSettings(report);
  const score = (kind: MediaKind): number => settings.filter(({ key }) => key in OWN_KEYS[kind]).length;
  const lead = score('clip') - score('snapshot');
  const kind = hint.known ?? (lead > 0 ? 'clip' : lead < 0 ? 'snapshot' : (hint.likely ?? 'snapshot'));
  const forms: Partial<Record<string, Form>> = { ...SHARED_KEYS, ...OWN_KEYS[kind] };
  const keys = Object.keys(forms);
  const conf: MediaConf = { kind, values: {}, places: {} };

  for (const setting of settings) {
    const key = (setting.key === 'FOLDER' ? 'LOCATION' : setting.key) as MediaKey;
    const form = keys.includes(key) ? forms[key] : undefined;
    if (!form) {
      report.warning('media-unknown-key', setting, `A ${kind} conf has no key ${quoted(key)}.`, {
        cure: suggestion(key, keys),
      });
      continue;
    }
    if (conf.places[key]) {
      const name = key === 'LOCATION' ? 'LOCATION, also called FOLDER,' : key;
      report.warning('media-repeated-key', setting, `${name} is set twice, and the last one counts.`, {
        cure: 'Keep one.',
      });
    }
    conf.places[key] = setting;
    if (isValid(report, setting, form, kind)) conf.values[key] = setting.value;
  }

  for (const key of ['INSTANCE_NAME', 'LOCATION'] as const) {
    if (conf.places[key] || isRefused) continue;
    const misspelt = settings.find((setting) => closestWord(setting.key, [key]));
    report.error('media-missing-key', misspelt ?? FILE_START, `The conf has no ${key}.`, {
      cure: `Add a line ${key}="...".`,
    });
  }
  checkTimeout(report, conf);
  return conf;
}

function readSettings(report: Report): Setting[] {
  const settings: Setting[] = [];
  for (const { 0: written, index: start } of report.text.matchAll(/\S[^\r\n]*/g)) {
    if (written.startsWith('#')) continue;
    const at = { start, end: start + written.trimEnd().length };
    const edits = shellStraighteningEdits(written, start);
    if (edits[0]) {
      report.error('typographic-quote', edits[0], 'The value has typographic quotes.', {
        cure: 'Use straight quotes.',
        fix: { title: 'Use straight quotes', edits, certain: true },
      });
    }
    const line = applyEdits(written.trimEnd(), shellStraighteningEdits(written, 0));
    const match = /^(\w+)=(?:"([^"]*)"|'([^']*)'|([^\s"']*))(?:\s+#.*)?$/.exec(line);
    if (match) settings.push({ key: match[1] ?? '', value: match[2] ?? match[3] ?? match[4] ?? '', ...at });
    else {
      report.error('media-syntax', at, 'This line is not a setting.', {
        cure: 'Write KEY="value", one to a line, with no spaces around the =.',
      });
      const loose = /^(\w+)\s*=\s*["']?([^"']*)/.exec(line);
      if (loose) settings.push({ key: loose[1] ?? '', value: loose[2] ?? '', ...at });
    }
  }
  return settings;
}

function isValid(report: Report, setting: Setting, form: Form, kind: MediaKind): boolean {
  const { key, value } = setting;
  if (form !== 'pattern') {
    const [pattern, wanted] = FORMS[form];
    if (pattern.test(value)) return true;
    report.error('media-invalid-value', setting, `${quoted(value)} is not a valid ${key}.`, {
      cure: `Give ${wanted}.`,
    });
    return false;
  }
  const parsed = parseFileNamePattern(value, kind);
  if ('mistake' in parsed) {
    report.error('media-invalid-pattern', setting, `FILE_NAME is not valid: ${parsed.mistake}.`, {
      cure: 'Use letters, digits, _ and -, %Y %M %D for the date, %h %m %s for the time, and %4S for a sequence number. Leave out the extension.',
    });
    return false;
  }
  if (/%Y[_-]?%m|%h[_-]?%M/.test(value)) {
    report.warning(
      'media-month-or-minute',
      setting,
      'In a file name %M is the month and %m the minute, the other way round from strftime.',
      {
        cure: 'Write %Y%M%D for the date and %h%m%s for the time.',
      },
    );
  }
  return true;
}

function checkTimeout(report: Report, { kind, values, places }: MediaConf): void {
  const [advised, formula] =
    kind === 'clip'
      ? [Number(values.CLIP_LENGTH) + 5, 'CLIP_LENGTH + 5']
      : [Number(values.POS_TRIG_NUM) * 2, 'POS_TRIG_NUM × 2'];
  if (places.TIME_OUT && Number(values.TIME_OUT) < advised) {
    report.warning(
      'media-short-timeout',
      places.TIME_OUT,
      `TIME_OUT is too short: a wait may give up before the ${kind} is ready.`,
      {
        cure: `Set it to ${advised} or more (${formula}).`,
      },
    );
  }
}

/** The space that a conf's files take at once, by guide §10.1. */
export function mediaSpaceKb({ kind, values }: MediaConf, snapshotKb: number): number {
  if (kind === 'clip') return Number(values.MAX_FILE_SIZE ?? 0);
  return (Number(values.PRE_TRIG_NUM ?? 0) + Number(values.POS_TRIG_NUM ?? 0) + 1) * snapshotKb;
}
