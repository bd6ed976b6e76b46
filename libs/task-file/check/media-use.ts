import { baseName } from '../language/limits.ts';
import type { MediaConf } from '../media/conf.ts';
import type { MediaKind } from '../media/file-name.ts';
import { findProgram } from '../programs/definitions.ts';
import type { Member } from './bundle.ts';
import { argvOf, commandSpan, type Command } from './command.ts';

type Finder = (cameraPath: string) => Member | undefined;

export interface MediaCall {
  command: Command;
  kind: MediaKind;
  action: string;
  /** Null if it is known only when the command runs. */
  confPath: string | null;
}

export function mediaCall(command: Command): MediaCall | null {
  const [program, action, ...rest] = command.words;
  const kind = /^event_media_(snapshot|clip)$/.exec(findProgram(program?.text ?? '')?.name ?? '')?.[1];
  const conf = rest[rest.length - 1];
  if (!kind || !action || !conf) return null;
  return {
    command,
    kind: kind as MediaKind,
    action: action.dynamic ? 'start' : action.text,
    confPath: conf.dynamic ? null : conf.text,
  };
}

/** Guide §10.3: media is started before it is used, and removed afterwards. */
export function checkMediaUse(members: readonly Member[], find: Finder): void {
  const commands = reachableCommands(members, find);
  // A script that is not among the files may do all that seems to be missing.
  if (commands.some((command) => runsUnseenScript(command, find))) return;

  const calls = commands.flatMap((command) => mediaCall(command) ?? []);
  const starts = new Set(
    calls.filter(({ action }) => action === 'start').map(({ kind, confPath }) => `${kind} ${confPath ?? ''}`),
  );
  const removals = commands.filter(
    ({ words }) =>
      /^(rm|rmdir|mv|find)$/.test(baseName(words[0]?.text ?? '')) || words.some(({ text }) => text === '-D'),
  );
  const setups = commands.filter(({ words }) => findProgram(words[0]?.text ?? '')?.name.startsWith('setup_'));
  const examined = new Set<string>();

  for (const { command, kind, action, confPath } of calls) {
    if (
      confPath === null ||
      !/^(trigger|write|wait)$/.test(action) ||
      examined.has(confPath) ||
      examined.size > 100
    )
      continue;
    examined.add(confPath);
    const { report } = command;
    const at = commandSpan(command);
    const conf = find(confPath)?.conf;
    if (!starts.has(`${kind} ${confPath}`) && !starts.has(`${kind} `)) {
      report.warning('media-not-started', at, `No event in these files starts the ${kind} of ${confPath}.`, {
        cure: `Run event_media_${kind} start ${kind === 'clip' ? 'event ' : ''}${confPath} in an event with delay -1, or check this together with the files that do.`,
      });
    } else {
      for (const wanted of conf?.kind === kind ? missingSources(conf, setups) : []) {
        report.warning(
          'media-source-not-started',
          at,
          `No event in these files starts the stream that ${confPath} records.`,
          {
            cure: `Run ${wanted} after starting the ${kind}.`,
          },
        );
      }
    }
    const folder = conf?.values.LOCATION;
    if (!removals.some((removal) => removes(removal, folder, kind))) {
      const harm = kind === 'snapshot' ? 'no further snapshots are taken' : "clips fill the camera's memory";
      report.warning(
        'media-folder-not-removed',
        at,
        `Nothing removes ${folder ?? `the output folder of ${confPath}`}, so ${harm}.`,
        {
          cure: `Run rm -rf ${folder ?? 'on it'} once the files have been sent.`,
        },
      );
    }
  }
}

/** The processes of the task files, and the commands of the scripts that those lead to. */
function reachableCommands(members: readonly Member[], find: Finder): Command[] {
  const reached = new Set(members.filter(({ kind, foreign }) => kind === 'task' && !foreign));
  for (const { commands } of reached) {
    for (const { text } of commands.flatMap(({ words }) => words)) {
      const script = find(text);
      if (script?.kind === 'script') reached.add(script);
    }
  }
  return [...reached].flatMap(({ commands }) => commands);
}

function runsUnseenScript({ words }: Command, find: Finder): boolean {
  const [first, second] = words;
  const isShell = /^(sh|ash|bash|source|\.)$/.test(baseName(first?.text ?? ''));
  const script = isShell ? second : first;
  if (!script) return false;
  const isOwn = isShell || script.dynamic || /^(\/mnt\/|\.\.?\/)/.test(script.text);
  const member = find(script.text);
  return isOwn && !(member?.kind === 'script' && member.commands.length > 0);
}

function missingSources({ kind, values }: MediaConf, setups: readonly Command[]): string[] {
  const stream = values.STREAM_SOURCE;
  const isStarted = (program: string, number: string, switchIndex: number): boolean =>
    setups.some((command) => {
      const argv = argvOf(command);
      const matches = argv[1] === 'start' && argv[2] === number && argv[switchIndex] === '1';
      return baseName(argv[0] ?? '') === program && (matches || command.words.some(({ dynamic }) => dynamic));
    });
  const missing: string[] = [];
  if (
    stream !== undefined &&
    values.VIDEO_ENABLE !== '0' &&
    !isStarted('setup_video', stream, kind === 'clip' ? 3 : 4)
  ) {
    missing.push(`setup_video start ${stream} ${kind === 'clip' ? '1 0' : '0 1'}`);
  }
  if (values.AUDIO_ENABLE === '1' && !isStarted('setup_audio', '1', 3)) missing.push('setup_audio start 1 1');
  return missing;
}

/** Snapshots start again only once the folder itself is gone (guide §6.1). For clips, emptying it is enough. */
function removes({ words }: Command, folder: string | undefined, kind: MediaKind): boolean {
  const [program, ...args] = words;
  const name = baseName(program?.text ?? '');
  if (!/^(rm|rmdir|mv|find)$/.test(name) && (name !== 'smtpclient' || kind !== 'clip')) return false;
  if (folder === undefined) return true;
  const wanted = `${folder.replace(/\/$/, '')}/`;
  return args.some(({ text, dynamic }) => {
    // A relative path depends on a `cd` before it.
    if (dynamic || (name === 'rm' && !/^[-/]/.test(text))) return true;
    if (!text.startsWith('/')) return false;
    const [fixed = ''] = text.split('*');
    const covered = fixed === text ? `${text.replace(/\/$/, '')}/` : fixed;
    if (covered === wanted && fixed !== text) return kind === 'clip';
    return wanted.startsWith(covered) || (kind === 'clip' && covered.startsWith(wanted));
  });
}
