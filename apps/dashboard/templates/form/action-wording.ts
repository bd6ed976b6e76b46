import type { Program, ProgramOption, ProgramValue } from '#task-file';

const LABELS: Partial<Record<string, string>> = {
  server_address: 'FTP server',
  upload_folder: 'Folder on the server',
  source_folder: 'Folder on the camera',
  recipients: 'Recipients',
  doindex: 'Output number',
  duration: 'Seconds',
  action: 'What to do',
  stream_no: 'Stream',
  apply_to_clip: 'For clips',
  apply_to_snapshot: 'For snapshots',
  conffile: 'Media config',
  mode: 'Clip type',
};

const YES_OR_NO = { 0: 'No', 1: 'Yes' };
const CHOICES: Partial<Record<string, Partial<Record<string, string>>>> = {
  apply_to_clip: YES_OR_NO,
  apply_to_snapshot: YES_OR_NO,
  level: { emerg: 'Emergency', crit: 'Critical' },
  method: { POST: 'Post a message', UPLOAD: 'Upload files' },
  type: { 1: 'Binary', 2: 'JPEG', 3: 'Text', Jpeg: 'Snapshots', VideoClip: 'Clips' },
  mode: { event: 'Around a trigger', seq: 'One after another', pre: 'Around a trigger (as "pre")' },
  action: { trigger: 'Take snapshots now', write: 'Record now', wait: 'Wait until it is done' },
};

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function valueLabel({ name }: ProgramValue, option?: ProgramOption): string {
  if (!option) return LABELS[name] ?? capitalised(name);
  if (option.values.length > 1) return `${option.summary.includes('proxy') ? 'Proxy' : 'Server'} ${name}`;
  return name === 'seconds'
    ? `${option.summary}, in seconds`
    : capitalised(option.summary.replace(/^The |, \w+ by default$/g, ''));
}

export function choicesOf({ name, choices = [] }: ProgramValue): [string, string][] {
  return choices.map((choice) => [choice, CHOICES[name]?.[choice] ?? capitalised(choice)]);
}

/** The options that may be added to those given. Only attachments can be given twice. */
export function unusedOptions(
  { name, options }: Program,
  given: readonly { flag: string }[],
): ProgramOption[] {
  return options.filter(
    ({ flag }) => (name === 'smtpclient' && flag === '-a') || !given.some((option) => option.flag === flag),
  );
}
