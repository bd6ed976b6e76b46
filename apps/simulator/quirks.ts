/** Ways in which a virtual camera can misbehave. */
export const QUIRKS = {
  'unknown-key-spoils-reply': 'one unknown key turns the whole reply of getparam.cgi into an error',
  'sparse-parameters': 'no time zone and few capabilities; values that are empty or Latin-1',
  'no-getparam': 'getparam.cgi and setparam.cgi answer 404',
  'low-privilege': 'admin commands answer 200 with "ERROR: Invalid command!"',
  'single-use-nonce': 'a Digest nonce serves one request',
  'old-tls': 'HTTPS and FTPS speak only TLS 1.0, with a 1024-bit key',
  'ftp-off': 'FTP is off until network_ftp_enable=1 is set',
  'sftp-only': 'SFTP is served in place of FTP',
  'clock-2000': 'the clock starts at 2000-01-01 at every boot',
  'frozen-clock': 'every log line has the same time, so that lines repeat',
  'log-levels': 'log lines carry a host, a facility and a level',
  'log-garbage': 'the log holds Latin-1, NUL and escape bytes, and lines with no time',
  'small-log': 'the log starts afresh after 20 lines',
  'empty-reload-reply': 'a reload answers with an empty body',
  'slow-reload': 'a reload takes effect half a second after its reply',
  'reload-ignored': 'a reload answers 200 and does nothing',
  'strict-commands': 'FTP rejects STRU, and hangs up on OPTS before login',
  'no-epsv': 'FTP has no EPSV',
  'no-pasv': 'FTP has no PASV',
  'no-feat': 'FTP has no FEAT',
  'no-mlsd': 'FTP has no MLSD',
  'no-size': 'FTP has no SIZE',
  'no-rename': 'files cannot be renamed',
  'no-chmod': 'file modes cannot be changed',
  'rename-keeps-target': 'a rename does not replace a file',
  'list-a-empty': '"LIST -a" gives an empty list and 226',
  'list-ignores-path': '"LIST path" lists the current folder',
  'terse-errors': 'FTP says only "550 Error", for missing and forbidden files alike',
  'pasv-wrong-address': 'PASV names another address, as behind NAT',
  'reset-after-transfer': 'FTP resets the connection after each upload, though the file is stored',
  'closes-mid-batch': 'FTP hangs up on the fourth transfer of each connection',
  'active-only': 'FTP has no passive mode',
} as const;

export type Quirk = keyof typeof QUIRKS;

export function isQuirk(name: string): name is Quirk {
  return Object.hasOwn(QUIRKS, name);
}
