import { fixedParameters } from '../device/parameters.ts';
import { sceneJpeg } from '../device/scene.ts';
import type { ServedCamera } from './served-camera.ts';

export interface CgiReply {
  status: number;
  body: string | Buffer;
  type?: string;
}

type Command = (camera: ServedCamera, form: URLSearchParams) => CgiReply | Promise<CgiReply>;

const INVALID = 'ERROR: Invalid command!\n';
const NOT_FOUND: CgiReply = { status: 404, body: 'Not Found\n' };

const ok = (body: string | Buffer): CgiReply => ({ status: 200, body });

const eventTask: Command = ({ device }, form) => {
  const file = form.get('file');
  switch (form.get('method')) {
    case 'getversion':
      return ok(`event manager version: 0.1.0.2\nsupported task version: ${device.profile.taskVersion}\n`);
    case 'reload':
      device.reload();
      return ok(device.profile.quirks.has('empty-reload-reply') ? '' : 'OK\n');
    case 'exec':
      if (file) device.exec(file);
      return ok(file ? 'OK\n' : INVALID);
    default:
      return ok(INVALID);
  }
};

const getParam: Command = (camera, form) => {
  const { profile, clock, settings } = camera.device;
  const all = Object.entries({ ...fixedParameters(profile, clock.local(), camera.ftpPort()), ...settings });
  const groups = (form.size > 0 ? [...form.keys()] : ['']).map(
    (name) =>
      all
        .filter(([key]) => name === '' || key === name || key.startsWith(`${name}_`))
        .map(([key, value]) => `${key}='${value}'\r\n`)
        .join('') || INVALID,
  );
  if (profile.quirks.has('unknown-key-spoils-reply') && groups.includes(INVALID)) return ok(INVALID);
  return ok(Buffer.from(groups.join(''), profile.quirks.has('sparse-parameters') ? 'latin1' : 'utf8'));
};

const setParam: Command = async (camera, form) => {
  const { settings } = camera.device;
  const echoes = [...form].map(([key, value]) => {
    if (!Object.hasOwn(settings, key) || /[\r\n]/.test(value)) return INVALID;
    settings[key] = value;
    return `${key}='${value}'\r\n`;
  });
  await camera.applySettings();
  return ok(echoes.join(''));
};

const getLevels =
  (type: 'di' | 'do'): Command =>
  ({ device }, form) =>
    ok(
      Array.from({ length: device.profile.inputs[type] }, (_, id) =>
        form.size === 0 || form.has(`${type}${id}`)
          ? `${type}${id}=${device.input(type, id) === 'trigger' ? 1 : 0}\r\n`
          : '',
      ).join('') || INVALID,
    );

const setOutputs: Command = (camera, form) => {
  for (let id = 0; id < camera.device.profile.inputs.do; id++) {
    const level = form.get(`do${id}`);
    if (level !== null) camera.device.setInput('do', String(id), level === '1' ? 'trigger' : 'normal');
  }
  return getLevels('do')(camera, form);
};

/** No real camera has this: it stands in for the world in front of one. */
const setInput: Command = ({ device }, form) => {
  try {
    device.setInput(form.get('type') ?? '', form.get('id') ?? '0', form.get('status') ?? 'trigger');
    return ok('OK\n');
  } catch (error) {
    return { status: 400, body: `${(error as Error).message}\n` };
  }
};

const snapshot: Command = ({ device }) => {
  const motion = device.input('motion', 0) === 'trigger';
  const picture = sceneJpeg({ index: device.profile.index, local: device.clock.local(), motion });
  return { ...ok(picture), type: 'image/jpeg' };
};

const COMMANDS = new Map<string, Command>([
  ['/cgi-bin/admin/eventtask.cgi', eventTask],
  ['/cgi-bin/admin/syslog.cgi', ({ device }) => ok(device.log.bytes())],
  ['/cgi-bin/admin/getparam.cgi', getParam],
  ['/cgi-bin/viewer/getparam.cgi', getParam],
  ['/cgi-bin/admin/setparam.cgi', setParam],
  ['/cgi-bin/dido/getdi.cgi', getLevels('di')],
  ['/cgi-bin/dido/getdo.cgi', getLevels('do')],
  ['/cgi-bin/dido/setdo.cgi', setOutputs],
  ['/cgi-bin/viewer/video.jpg', snapshot],
  ['/sim/input', setInput],
]);

/** Answers a request that has logged in. */
export async function answerCgi(camera: ServedCamera, url: string, body: string): Promise<CgiReply> {
  const { quirks } = camera.device.profile;
  const [path = '', ...query] = url.split('?');
  const command = COMMANDS.get(path);
  if (!command || (quirks.has('no-getparam') && path.endsWith('etparam.cgi'))) return NOT_FOUND;
  if (quirks.has('low-privilege') && path.startsWith('/cgi-bin/admin/')) return ok(INVALID);
  return command(camera, new URLSearchParams(`${query.join('?')}&${body}`));
}
