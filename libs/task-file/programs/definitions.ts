// The programs of guide §5 and §6, for the checker, for editors, and for whoever implements them.

export interface ProgramValue {
  name: string;
  /** Free text if absent. */
  kind?: 'integer' | 'password' | 'absolute-path';
  min?: number;
  max?: number;
  choices?: readonly string[];
}

export interface ProgramOption {
  flag: string;
  summary: string;
  /** The words that follow the flag. */
  values: readonly ProgramValue[];
  required?: boolean;
}

export interface ProgramOperand extends ProgramValue {
  /** `optional` is filled only when words are to spare; `many` takes one word or more. */
  count?: 'optional' | 'many';
}

export interface Program {
  /** The firmware keeps it in `/usr/bin`. */
  name: string;
  summary: string;
  /** Of the vendor's guide. */
  section: string;
  options: readonly ProgramOption[];
  operands: readonly ProgramOperand[];
}

const SECONDS: ProgramValue = { name: 'seconds', kind: 'integer', min: 1 };
const PORT: ProgramValue = { name: 'port', kind: 'integer', min: 1, max: 65_535 };
const PASSWORD: ProgramValue = { name: 'password', kind: 'password' };
const USER: ProgramValue = { name: 'user' };
const HOST: ProgramValue = { name: 'host' };
const FILE: ProgramValue = { name: 'file' };
const FOLDER: ProgramValue = { name: 'folder' };
const CONF: ProgramValue = { name: 'conffile', kind: 'absolute-path' };
const START_OR_STOP: ProgramValue = { name: 'action', choices: ['start', 'stop'] };
const APPLY_TO_CLIP: ProgramValue = { name: 'apply_to_clip', choices: ['0', '1'] };

export const PROGRAMS: readonly Program[] = [
  {
    name: 'ftpmput',
    summary: 'Upload files by FTP',
    section: '5.1',
    options: [
      { flag: '-t', summary: 'How long to wait for a reply', values: [SECONDS] },
      {
        flag: '-a',
        summary: 'Use passive mode, from this address of the camera',
        values: [{ name: 'address' }],
      },
      { flag: '-u', summary: 'Log in as this user', values: [USER] },
      { flag: '-p', summary: 'Log in with this password', values: [PASSWORD] },
      { flag: '-P', summary: "The server's port, if not 21", values: [PORT] },
    ],
    operands: [{ name: 'server_address' }, { name: 'upload_folder' }, { name: 'source_folder' }],
  },
  {
    name: 'smtpclient',
    summary: 'Send an email',
    section: '5.2',
    options: [
      { flag: '-s', summary: 'The subject', values: [{ name: 'subject' }] },
      { flag: '-u', summary: 'Take the subject from a file', values: [FILE] },
      { flag: '-f', summary: 'The sender', values: [{ name: 'address' }] },
      { flag: '-a', summary: 'Attach a file', values: [FILE] },
      { flag: '-d', summary: 'Attach every file of a folder', values: [FOLDER] },
      { flag: '-b', summary: 'Take the body from a file instead of standard input', values: [FILE] },
      { flag: '-T', summary: 'How long to wait for a reply', values: [SECONDS] },
      { flag: '-S', summary: 'The mail server', values: [HOST] },
      { flag: '-B', summary: 'The mail server to try if the first is down', values: [HOST] },
      { flag: '-P', summary: "The server's port", values: [PORT] },
      {
        flag: '-M',
        summary: 'MIME type: 1 binary, 2 JPEG, 3 text',
        values: [{ name: 'type', choices: ['1', '2', '3'] }],
      },
      { flag: '-L', summary: 'Write errors to the system log', values: [] },
      { flag: '-D', summary: 'Delete the files once they are sent', values: [] },
      {
        flag: '-A',
        summary: 'Split into mails of at most this many attachments',
        values: [{ name: 'count', kind: 'integer', min: 1 }],
      },
      { flag: '-U', summary: 'Log in as this user', values: [USER] },
      { flag: '-p', summary: 'Log in with this password', values: [PASSWORD] },
    ],
    operands: [{ name: 'recipients', count: 'many' }],
  },
  {
    name: 'httpclient',
    summary: 'Post a message or upload files by HTTP',
    section: '5.4',
    options: [
      {
        flag: '-M',
        summary: 'What to do',
        values: [{ name: 'method', choices: ['POST', 'UPLOAD'] }],
        required: true,
      },
      { flag: '-m', summary: 'The message to post', values: [{ name: 'message' }] },
      {
        flag: '-t',
        summary: 'What is uploaded',
        values: [{ name: 'type', choices: ['Jpeg', 'VideoClip', 'Text'] }],
      },
      { flag: '-file', summary: 'The file to upload', values: [FILE] },
      { flag: '-folder', summary: 'The folder to upload', values: [FOLDER] },
      {
        flag: '-S',
        summary: 'The server and its login',
        values: [HOST, PORT, USER, PASSWORD],
        required: true,
      },
      { flag: '-P', summary: 'A proxy and its login', values: [HOST, PORT, USER, PASSWORD] },
      { flag: '-U', summary: 'The path on the server', values: [{ name: 'uri' }], required: true },
      { flag: '-r', summary: 'Write the result to this file', values: [FILE] },
    ],
    operands: [],
  },
  {
    name: 'logger',
    summary: 'Write to the system log',
    section: '5.5',
    options: [
      {
        flag: '-p',
        summary: 'The level, notice by default',
        values: [
          {
            name: 'level',
            choices: ['emerg', 'alert', 'crit', 'error', 'warning', 'notice', 'info', 'debug'],
          },
        ],
      },
      { flag: '-t', summary: 'The tag, root by default', values: [{ name: 'tag' }] },
    ],
    operands: [{ name: 'message', count: 'many' }],
  },
  {
    name: 'event_do',
    summary: 'Hold a digital output for some seconds',
    section: '5.6',
    options: [],
    operands: [
      { name: 'doindex', kind: 'integer' },
      { name: 'duration', kind: 'integer' },
    ],
  },
  {
    name: 'setup_audio',
    summary: 'Start or stop the sound of clips',
    section: '6',
    options: [],
    operands: [START_OR_STOP, { name: 'stream_no', choices: ['1'] }, APPLY_TO_CLIP],
  },
  {
    name: 'setup_video',
    summary: 'Start or stop a stream for clips and snapshots',
    section: '6',
    options: [],
    operands: [
      START_OR_STOP,
      { name: 'stream_no', choices: ['1', '2'] },
      APPLY_TO_CLIP,
      { name: 'apply_to_snapshot', choices: ['0', '1'] },
    ],
  },
  {
    name: 'event_media_snapshot',
    summary: 'Capture images around a trigger',
    section: '6.1',
    options: [],
    operands: [{ name: 'action', choices: ['start', 'stop', 'trigger', 'wait'] }, CONF],
  },
  {
    name: 'event_media_clip',
    summary: 'Record clips',
    section: '6.2',
    options: [],
    operands: [
      { name: 'action', choices: ['start', 'stop', 'write', 'wait'] },
      // The guide's §9.1 writes `pre` for `event`.
      { name: 'mode', choices: ['event', 'seq', 'pre'], count: 'optional' },
      CONF,
    ],
  },
];

/** The program at `/usr/bin/NAME`, or named bare. One of that name elsewhere is somebody else's. */
export function findProgram(path: string): Program | undefined {
  return PROGRAMS.find(({ name }) => path === name || path === `/usr/bin/${name}`);
}

export function programUsage({ name, options, operands }: Program): string {
  const required = options.filter((option) => option.required).map(optionUsage);
  const words = operands.map((operand) => {
    const word = operand.choices?.join('|') ?? operand.name.toUpperCase();
    return operand.count === 'optional' ? `[${word}]` : operand.count === 'many' ? `${word}...` : word;
  });
  return [name, ...required, ...(options.length > required.length ? ['[options]'] : []), ...words].join(' ');
}

export function optionUsage({ flag, values }: ProgramOption): string {
  return [flag, ...values.map(({ name, choices }) => choices?.join('|') ?? name.toUpperCase())].join(' ');
}
